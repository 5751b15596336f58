package apply

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Design is a formula coded for a model: all that package modelcols needs to
// turn any table into the same columns. It is immutable.
type Design struct {
	formula    term.FormulaTerm
	response   *Layout
	predictors *Layout
	auxiliary  []term.AuxiliaryTerm
	parts      map[string][]*Layout // by the key of the non-matrix term
	promotion  traits.Promotion
	reading    frame.ReadOptions
	warnings   []diag.Warning
}

// newDesign lays out a coded formula. The predictors' columns come in the order
// of the given terms, or if that is nil, of the formula's convention.
func newDesign(f term.FormulaTerm, ordered []term.Term, promotion traits.Promotion) (*Design, error) {
	err := term.Err(f)
	if err != nil {
		return nil, err
	}
	convention := f.Convention()
	d := &Design{
		formula:   term.Formula(f.Response(), f.Predictors()).WithConvention(convention),
		parts:     make(map[string][]*Layout),
		promotion: promotion,
	}
	if f.Response() != nil {
		d.response, err = newLayout(columnOrder(term.Terms(f.Response()), convention), convention)
		if err != nil {
			return nil, err
		}
	}
	if ordered == nil {
		ordered = columnOrder(term.Terms(f), convention)
	}
	d.predictors, err = newLayout(ordered, convention)
	if err != nil {
		return nil, err
	}
	for _, t := range term.Terms(f) {
		auxiliary, ok := t.(term.AuxiliaryTerm)
		if !ok {
			continue
		}
		d.auxiliary = append(d.auxiliary, auxiliary)
		d.parts[term.Key(t)], err = layParts(auxiliary, convention)
		if err != nil {
			return nil, eval.Blame(t, t, err)
		}
	}
	return d, nil
}

// layParts returns the layout of each part of t.
func layParts(t term.AuxiliaryTerm, convention term.Convention) ([]*Layout, error) {
	var layouts []*Layout
	for _, part := range partsOf(t) {
		layout, err := newLayout(columnOrder(part.Operands(), convention), convention)
		switch {
		case err != nil:
			return nil, err
		case len(layout.terms) == 0:
			return nil, errors.New("a part of it has no terms, so it makes no columns")
		case layout.Width() == 0:
			return nil, fmt.Errorf("its part %v makes no columns, since a factor of one level has no contrasts", layout)
		}
		layouts = append(layouts, layout)
	}
	return layouts, nil
}

func partsOf(t term.AuxiliaryTerm) []term.PartTerm {
	var parts []term.PartTerm
	for _, operand := range t.Operands() {
		if part, ok := operand.(term.PartTerm); ok {
			parts = append(parts, part)
		}
	}
	return parts
}

// Formula returns the formula with concrete, coded factors, its terms in the
// order in which they were written.
func (d *Design) Formula() term.FormulaTerm { return d.formula }

// Response returns the layout of the response's columns, or nil if there is none.
func (d *Design) Response() *Layout { return d.response }

// Predictors returns the layout of the model matrix.
func (d *Design) Predictors() *Layout { return d.predictors }

// Auxiliary returns the non-matrix terms, with concrete operands.
func (d *Design) Auxiliary() []term.AuxiliaryTerm { return slices.Clone(d.auxiliary) }

// Parts returns the layout of each [term.Part] of a non-matrix term, in the order of
// its operands. The term need not be concrete. The result is empty if the term has no
// parts, or is not in the design.
func (d *Design) Parts(t term.Term) []*Layout { return slices.Clone(d.parts[term.Key(t)]) }

// Variables returns the columns that the design reads, in order of
// appearance in the formula, with the kinds that it learned.
func (d *Design) Variables() []frame.Field { return term.Variables(d.formula) }

// ReadOptions returns the options by which the data that d learned from was
// read, so that new data can be read the same way.
func (d *Design) ReadOptions() frame.ReadOptions { return d.reading.Clone() }

// Warnings returns what was noticed about the formula and its factors.
func (d *Design) Warnings() []diag.Warning { return slices.Clone(d.warnings) }

// String gives the formula on one line.
func (d *Design) String() string { return term.Name(d.formula) }
