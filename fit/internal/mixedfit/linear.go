package mixedfit

import (
	"bytes"
	"cmp"
	"encoding/gob"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/multilevel"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// MLSetting asks for maximum likelihood in place of REML.
const MLSetting fit.Setting[bool] = "mixed.ML"

// Type is the type of model for a frame. Its family is nil for a linear model.
type Type struct{ Family fit.Family }

// Needs implements [fit.Needer].
func (t Type) Needs() fit.Needs {
	needs := fit.Needs{
		Family:   t.Family,
		Roles:    []string{CorrelatedRole, IndependentRole, term.OffsetRole, fit.WeightsRole, fit.CountsRole},
		Settings: []fit.AnySetting{MLSetting, fit.IterationsSetting},
	}
	if t.Family != nil {
		needs.Settings = append(needs.Settings, fit.LinkSetting)
	}
	return needs
}

// LinearPasses is the number of passes that a linear model makes, once it has a design.
const LinearPasses = multilevel.LinearPasses

// Linear is the fit of a linear mixed model, between two passes. Like its passes,
// it can be encoded, so the same code runs on one machine and on many.
type Linear struct {
	design    *apply.Design
	structure Structure
	reml      bool
	numbers   *multilevel.Linear
	tally     Tally
}

// NewLinear returns a fit of a frame's design that has made no pass.
func NewLinear(mf *fit.Frame) (*Linear, error) {
	structure, problem, err := prepare(mf)
	if err != nil {
		return nil, err
	}
	ml, _ := MLSetting.In(mf)
	return &Linear{design: mf.Design(), structure: structure, reml: !ml, numbers: multilevel.NewLinear(problem, !ml)}, nil
}

// prepare reads what both kinds of model need from a frame.
func prepare(mf *fit.Frame) (s Structure, p multilevel.Problem, err error) {
	if s, err = StructureOf(mf.Design()); err != nil {
		return s, p, err
	}
	if err = solve.CheckWidth(mf.Design()); err != nil {
		return s, p, err
	}
	p, err = s.problem(mf.Design())
	p.MaxRounds, _ = fit.IterationsSetting.In(mf)
	return s, p, err
}

// FitLinear makes all the passes on this machine.
func FitLinear(mf *fit.Frame) (fit.Estimate, error) {
	l, err := NewLinear(mf)
	if err != nil {
		return fit.Estimate{}, err
	}
	for !l.Done() {
		pass, err := l.Scan(mf)
		if err == nil {
			err = l.Advance(pass)
		}
		if err != nil {
			return fit.Estimate{}, err
		}
	}
	return l.Estimate(), nil
}

// Done reports whether no pass is left.
func (l *Linear) Done() bool { return l.numbers.Done() }

// NewPass returns the next pass, with no rows seen.
func (l *Linear) NewPass() *Pass {
	return &Pass{numbers: l.numbers.NewPass(), reader: Reader{Structure: l.structure}}
}

// Scan makes the next pass over the rows of a frame with the fit's design.
func (l *Linear) Scan(mf *fit.Frame) (*Pass, error) {
	if cells := l.numbers.PassCells(); cells > 0 {
		// A few accumulators keep several cores busy, unless they would crowd each other out of the cache.
		const budget = 1 << 18
		mf = mf.WithColumnOptions(modelcols.Accumulators(min(max(budget/cells, 2), 4)))
	}
	return fit.Fold(mf, l.NewPass)
}

// Advance takes in a pass over all the rows.
func (l *Linear) Advance(p *Pass) error {
	l.tally = p.Tally
	return l.structure.explain(l.numbers.Advance(p.numbers))
}

// Estimate returns the fit, once it is done.
func (l *Linear) Estimate() fit.Estimate {
	return newEstimate(l.design, l.structure, l.numbers.Result(), l.tally, l.reml)
}

// MarshalBinary encodes what the fit has learned.
func (l *Linear) MarshalBinary() ([]byte, error) { return encode(l.tally, l.numbers.State()) }

// UnmarshalBinary restores that into a new fit of the same design.
func (l *Linear) UnmarshalBinary(data []byte) error { return decode(data, &l.tally, l.numbers.State()) }

// Pass is what one pass has gathered from some of the rows.
type Pass struct {
	Tally   Tally
	numbers multilevel.Pass
	reader  Reader
}

// Add implements [fit.Accumulator].
func (p *Pass) Add(block *fit.Matrices) error {
	if err := p.Tally.Add(block); err != nil || block.Len() == 0 {
		return err
	}
	rows := p.reader.Read(block)
	if rows.HasUnseenGroup() {
		return diag.ErrChanged
	}
	return p.numbers.Add(rows)
}

// Merge implements [fit.Accumulator].
func (p *Pass) Merge(other *Pass) error {
	return cmp.Or(p.Tally.Merge(&other.Tally), p.numbers.Merge(other.numbers))
}

// MarshalBinary encodes what the pass has gathered.
func (p *Pass) MarshalBinary() ([]byte, error) { return encode(p.Tally, p.numbers) }

// UnmarshalBinary restores that into a new pass of an equal fit.
func (p *Pass) UnmarshalBinary(data []byte) error { return decode(data, &p.Tally, p.numbers) }

func encode[T any](tally Tally, numbers T) ([]byte, error) {
	var b bytes.Buffer
	encoder := gob.NewEncoder(&b)
	if err := encoder.Encode(tally); err != nil {
		return nil, err
	}
	err := encoder.Encode(numbers)
	return b.Bytes(), err
}

func decode[T any](data []byte, tally *Tally, numbers T) error {
	decoder := gob.NewDecoder(bytes.NewReader(data))
	if err := decoder.Decode(tally); err != nil {
		return err
	}
	return decoder.Decode(numbers)
}
