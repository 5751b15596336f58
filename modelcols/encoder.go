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
	row    *eval.Row
	sparse *builder[*SparseBlock] // its block serves dense rows too
}

// NewEncoder returns an encoder for the predictors and offsets of a design, and
// for the non-matrix terms that the option [Roles] names. These cannot have a
// lag or a lead. A row cannot be dropped, so unless the policy is [Raise],
// missing values give NaN as for [Keep].
func NewEncoder(design *apply.Design, opts ...Option) (*Encoder, error) {
	s, err := designSettings(opts)
	if err != nil {
		return nil, err
	}
	if s.policy == Drop {
		s.policy = Keep
	}
	if design, err = predicting(design, s.roles); err != nil {
		return nil, err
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
		if a.term.Role() == term.OffsetRole {
			e.offsets = append(e.offsets, a.factors[0])
		}
	}
	e.scratch.New = func() any { return &rowScratch{row: p.program.NewRow(), sparse: newSparseBuilder(p, 1)} }
	return e, nil
}

// predicting returns the design of the predictors, the offsets and the terms in the given roles.
func predicting(design *apply.Design, roles []string) (*apply.Design, error) {
	if err := checkDesign(design); err != nil {
		return nil, err
	}
	terms := design.Predictors().Terms()
	for _, a := range design.Auxiliary() {
		if a.Role() == term.OffsetRole || slices.Contains(roles, a.Role()) {
			terms = append(terms, a)
		}
	}
	return design.Subset(terms...)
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
	s := e.scratch.Get().(*rowScratch)
	defer e.scratch.Put(s)
	if err := s.row.Set(row); err != nil {
		return Encoded{}, err
	}
	b := s.sparse.block
	if err := b.load(s.row.Rows()); err != nil {
		return Encoded{}, err
	}
	fillDense(dst, b, m)
	return e.encoded(b), nil
}

// EncodeSparse is [Encoder.Encode] at a cost in proportion to the cells that are not
// zero. Unless there is an error, it calls use with the row as a sparse block, and
// with the [Encoded] that it will return. The output has the groups and parts of the
// encoder's non-matrix terms too, and is valid until use returns.
func (e *Encoder) EncodeSparse(row []frame.Value, use func(*Output[*SparseBlock], Encoded)) (Encoded, error) {
	s := e.scratch.Get().(*rowScratch)
	defer e.scratch.Put(s)
	if err := s.row.Set(row); err != nil {
		return Encoded{}, err
	}
	out, err := s.sparse.build(s.row.Rows())
	if err != nil {
		return Encoded{}, err
	}
	encoded := e.encoded(s.sparse.block)
	use(out, encoded)
	return encoded, nil
}

func (e *Encoder) encoded(b *block) Encoded {
	encoded := Encoded{Incomplete: b.incomplete}
	for _, f := range e.offsets {
		encoded.Offset += b.values[f].Numbers[0][0]
	}
	return encoded
}
