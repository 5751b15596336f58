package modelcols

import (
	"fmt"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
)

// Build returns the columns of a design for all the rows of data, which may
// be none.
func Build(design *apply.Design, data frame.Source, opts ...Option) (*Columns, error) {
	return BuildTo(nil, design, data, opts...)
}

// BuildTo is [Build] with the predictors stored in dst, row by row. dst must
// have capacity for every row of data, dropped or not. If it is nil, memory is
// allocated.
func BuildTo(dst []float64, design *apply.Design, data frame.Source, opts ...Option) (*Columns, error) {
	return buildOne(dst, design, data, opts, newMatrix)
}

// BuildTo32 is [BuildTo] with the predictors rounded to float32.
func BuildTo32(dst []float32, design *apply.Design, data frame.Source, opts ...Option) (*Output[*Matrix32], error) {
	return buildOne(dst, design, data, opts, func(d dense[float32]) *Matrix32 { return &Matrix32{d} })
}

// BuildAll is [Build] for several designs, which keep the same rows.
func BuildAll(designs []*apply.Design, data frame.Source, opts ...Option) ([]*Columns, error) {
	p, w, err := compileAndLoad(opts, data, designs...)
	if err != nil {
		return nil, err
	}
	return buildDense(p, w, nil, newMatrix)
}

func compileAndLoad(opts []Option, data frame.Source, designs ...*apply.Design) (*plan, *eval.Window, error) {
	p, err := compileFor(data, opts, designs...)
	if err != nil {
		return nil, nil, err
	}
	w, err := p.load(data)
	return p, w, err
}

func buildOne[T float64 | float32, M any](dst []T, design *apply.Design, data frame.Source, opts []Option, wrap func(dense[T]) M) (*Output[M], error) {
	p, w, err := compileAndLoad(opts, data, design)
	if err != nil {
		return nil, err
	}
	outputs, err := buildDense(p, w, dst, wrap)
	if err != nil {
		return nil, err
	}
	return outputs[0], nil
}

// buildDense builds every design of p. dst, if not nil, takes the predictors of the only one.
func buildDense[T float64 | float32, M any](p *plan, w *eval.Window, dst []T, wrap func(dense[T]) M) ([]*Output[M], error) {
	n, width := w.Hi-w.Lo, p.width()
	if dst == nil && !p.fits(n, width) || dst != nil && !p.fits(n, p.designs[0].responseWidth()) {
		return nil, p.tooManyCells(fmt.Sprintf("for %d rows of %d columns, use sparse output or work in chunks", n, width))
	}
	sides, predictors := make([]*sideSink, len(p.designs)), make([]*denseSink[T], len(p.designs))
	var sinks []sink
	for i := range p.designs {
		switch m := p.designs[i].predictors; {
		case dst == nil:
			predictors[i] = newDenseSink[T](m, n)
		case m.width > 0 && n > cap(dst)/m.width:
			return nil, fmt.Errorf("the buffer has room for %d values, too few for %d rows of %d columns", cap(dst), n, m.width)
		default:
			predictors[i] = &denseSink[T]{plan: m, data: dst[:n*m.width]}
		}
		sides[i] = newSideSink(&p.designs[i], n)
		sinks = append(sinks, sides[i], predictors[i])
	}
	rows, err := p.run(w, denseSegmentRows(width), width, sinks)
	if err != nil {
		return nil, err
	}
	outputs := make([]*Output[M], len(p.designs))
	for i := range outputs {
		outputs[i] = new(finish(sides[i], rows, wrap(predictors[i].dense(rows.len()))))
	}
	return outputs, nil
}
