package apply

import (
	"errors"
	"fmt"
	"io"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/file/atomicfile"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// Save writes d as versioned JSON, from which [Load] restores a design that
// gives the same columns to the bit. It holds levels and learned statistics,
// but no rows.
func (d *Design) Save(w io.Writer) error {
	if d == nil || d.predictors == nil {
		return errors.New("the design is nil or empty")
	}
	saved := savedDesign{
		Convention: d.formula.Convention().String(),
		Promotion:  promotionNames[min(int(d.promotion), len(promotionNames)-1)],
		Warnings:   d.warnings,
	}
	factorIndex := make(map[string]int)
	for i, factor := range reducedFactors(d.formula) {
		s, err := saveFactor(factor)
		if err != nil {
			return eval.Blame(factor, factor, err)
		}
		saved.Factors, factorIndex[term.Key(factor)] = append(saved.Factors, s), i
	}
	for _, t := range term.Terms(d.formula.Response()) {
		saved.Response = append(saved.Response, saveTerm(t, factorIndex))
	}
	written := make(map[string]int)
	for i, t := range term.Terms(d.formula) {
		saved.Predictors, written[term.Key(t)] = append(saved.Predictors, saveTerm(t, factorIndex)), i
	}
	for _, t := range d.predictors.terms {
		saved.Order = append(saved.Order, written[term.Key(t)])
	}
	return savefile.Write(w, savefile.Design, saved)
}

// SaveFile is [Design.Save] to a file, which is replaced whole or not at all.
func (d *Design) SaveFile(path string) error { return atomicfile.Write(path, d.Save) }

func saveTerm(t term.Term, factorIndex map[string]int) savedTerm {
	parts := func(factors []term.Term) []savedPart {
		saved := make([]savedPart, len(factors))
		for i, factor := range factors {
			saved[i].Factor = factorIndex[term.Key(factor)]
			if categorical, ok := factor.(term.CategoricalTerm); ok {
				saved[i].Rank = categorical.Rank().String()
			}
		}
		return saved
	}
	var saved savedTerm
	switch t := t.(type) {
	case term.InterceptTerm:
		saved.Intercept = &t.Present
	case term.AuxiliaryTerm:
		saved.Role, saved.Constants, saved.Subterms = new(t.Role()), t.Constants(), [][]savedPart{parts(t.Operands())}
	default:
		for _, subterm := range term.Subterms(t) {
			saved.Subterms = append(saved.Subterms, parts(term.Factors(subterm)))
		}
	}
	return saved
}

func saveFactor(factor term.Concrete) (savedFactor, error) {
	value, err := saveExpression(factor.Source())
	saved := savedFactor{Name: term.Name(factor), Value: value}
	switch factor := factor.(type) {
	case term.ContinuousTerm:
		saved.Width = factor.Width()
		if s := factor.Summary(); value.Op == opVariable {
			saved.Summary = frame.Values(s.Mean, s.Variance, s.Min, s.Max)
		}
	case term.CategoricalTerm:
		saved.Levels, saved.Coding = factor.Levels(), saveCoding(factor)
	}
	return saved, err
}

func saveExpression(t term.Term) (saved savedExpression, err error) {
	for _, operand := range t.Operands() {
		arg, err := saveExpression(operand)
		if err != nil {
			return saved, err
		}
		saved.Args = append(saved.Args, arg)
	}
	switch t := t.(type) {
	case term.VariableTerm:
		saved.Op, saved.Name, saved.Kind = opVariable, t.Field().Name, t.Field().Kind
	case term.ConstantTerm:
		saved.Op, saved.Value = opConstant, t.Value()
	case term.InteractionTerm:
		saved.Op = opProduct
	case term.ViewTerm:
		if _, _, categorical := t.Categorical(); categorical {
			saved.Op = opCategorical
		} else if saved.Op, saved.Rows = opShift, t.Shift(); saved.Rows == 0 {
			return saved.Args[0], nil // only a name, and only the factor's own is kept
		}
	case term.FunctionTerm:
		err = saveCall(&saved, t)
	default:
		err = fmt.Errorf("a term of type %T cannot be saved", t)
	}
	return saved, err
}
