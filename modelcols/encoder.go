package modelcols

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// Encoder codes the predictors of one row at a time, as a service needs. It
// is safe for concurrent use, and allocates nothing per row unless the
// formula joins text.
type Encoder struct {
	plan    *plan
	offsets []int     // factors
	scratch sync.Pool // of *rowScratch
}

type rowScratch struct {
	row   *eval.Row
	block *block
}

// NewEncoder returns an encoder for the predictors and offsets of a design,
// which cannot have a lag or a lead. A row cannot be dropped, so unless the
// policy is [Raise], missing values give NaN as for [Keep].
func NewEncoder(design *apply.Design, opts ...Option) (*Encoder, error) {
	s := newSettings(opts)
	if s.policy == Drop {
		s.policy = Keep
	}
	if design != nil && design.Predictors() != nil {
		terms := design.Predictors().Terms()
		for _, a := range design.Auxiliary() {
			if a.Role() == term.OffsetRole {
				terms = append(terms, a)
			}
		}
		var err error
		if design, err = design.Subset(terms...); err != nil {
			return nil, err
		}
	}
	p, err := compile(s, design)
	if err != nil {
		return nil, err
	}
	if p.program.ReadsOtherRows() {
		return nil, errors.New("a lag or a lead needs other rows, so it cannot be coded from one; use Build")
	}
	e := &Encoder{plan: p}
	for _, a := range p.designs[0].auxiliary {
		e.offsets = append(e.offsets, a.factors[0])
	}
	return e, nil
}

// Fields returns the values that a row must have, in order of appearance in the formula.
func (e *Encoder) Fields() []frame.Field { return slices.Clone(e.plan.program.Fields()) }

// Layout returns the layout of the columns.
func (e *Encoder) Layout() *apply.Layout { return e.plan.designs[0].predictors.layout }

// Encoded is what an [Encoder] finds in a row besides its predictors.
type Encoded struct {
	Offset     float64 // the sum of any offsets
	Incomplete bool    // whether a factor is missing, so that [Drop] would leave the row out
}

// Encode sets dst, whose length must be the layout's width, to the predictors
// of a row with a value for each of [Encoder.Fields]. On an error dst is unchanged.
func (e *Encoder) Encode(dst []float64, row []frame.Value) (Encoded, error) {
	m := e.plan.designs[0].predictors
	if len(dst) != m.width {
		return Encoded{}, fmt.Errorf("the buffer has length %d, but the design has %d columns", len(dst), m.width)
	}
	s, _ := e.scratch.Get().(*rowScratch)
	if s == nil {
		s = &rowScratch{e.plan.program.NewRow(), e.plan.newBlock(1)}
	}
	defer e.scratch.Put(s)
	if err := s.row.Set(row); err != nil {
		return Encoded{}, err
	}
	if _, err := s.block.load(&s.row.Window, 0, 1, nil); err != nil {
		return Encoded{}, err
	}
	clear(dst)
	fillDense(dst, s.block, m)
	encoded := Encoded{Incomplete: s.block.incomplete}
	for _, f := range e.offsets {
		encoded.Offset += s.block.values[f].Numbers[0][0]
	}
	return encoded, nil
}
