package beamfit

import (
	"cmp"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

func init() {
	beam.RegisterCoder(reflect.TypeFor[*partial](), encodePartial, decodePartial)
	register.Combiner1[*partial]((*mergeFn)(nil))
}

// partial is the combiner's accumulator: a pass over some of the rows. It
// carries the progress that it started from, without which it could be neither
// decoded nor merged.
type partial struct {
	From     progress
	Rows     int
	Gathered []byte // until it is opened

	// Failure is why some rows could not be scanned. It is reported at the end
	// of the pass: a bundle that fails is retried in vain, and Prism may first
	// let later stages go on without its rows, whose errors then hide the cause.
	Failure string

	pass pass // once it is opened, so that a run of merges encodes it only once
}

// open returns the pass with what has been gathered, ready for more.
func (p *partial) open(j job) (pass, error) {
	if p.pass != nil {
		return p.pass, nil
	}
	opened, err := j.resume(p.From)
	if err == nil && len(p.Gathered) > 0 {
		err = opened.merge(p.Gathered)
	}
	if err != nil {
		return nil, err
	}
	p.pass = opened
	p.Gathered = nil
	return opened, nil
}

// gathered returns what has been gathered, encoded.
func (p *partial) gathered() ([]byte, error) {
	if p.pass == nil {
		return p.Gathered, nil
	}
	return p.pass.encode()
}

func encodePartial(p *partial) ([]byte, error) {
	gathered, err := p.gathered()
	if err != nil {
		return nil, err
	}
	return encodeGob(partial{From: p.From, Rows: p.Rows, Gathered: gathered, Failure: p.Failure})
}

func decodePartial(data []byte) (*partial, error) { return decodeGob[*partial](data) }

// mergeFn combines the partials of one pass.
type mergeFn struct{ Job job }

func (fn *mergeFn) MergeAccumulators(a, b *partial) (*partial, error) {
	if failure := cmp.Or(a.Failure, b.Failure); failure != "" {
		return &partial{Failure: failure}, nil
	}
	total, err := a.open(fn.Job)
	if err != nil {
		return nil, err
	}
	gathered, err := b.gathered()
	if err != nil {
		return nil, err
	}
	a.Rows += b.Rows
	return a, total.merge(gathered)
}
