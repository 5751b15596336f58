package apply

import (
	"cmp"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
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
	promotion  traits.Promotion
	warnings   []diag.Warning
}

// lay sets d to a coded formula. The predictors' columns come in the order of
// the given terms, or if that is nil, of the formula's convention.
func (d *Design) lay(f term.FormulaTerm, ordered []term.Term) (err error) {
	if err := term.Err(f); err != nil {
		return err
	}
	d.formula = term.Formula(f.Response(), f.Predictors()).WithConvention(f.Convention())
	if f.Response() != nil {
		if d.response, err = newLayout(columnOrder(f.Response(), f.Convention()), f.Convention()); err != nil {
			return err
		}
	}
	if ordered == nil {
		ordered = columnOrder(f.Predictors(), f.Convention())
	}
	d.predictors, err = newLayout(ordered, f.Convention())
	for _, t := range term.Terms(f) {
		if auxiliary, ok := t.(term.AuxiliaryTerm); ok {
			d.auxiliary = append(d.auxiliary, auxiliary)
		}
	}
	return err
}

// columnOrder returns the terms of a side that make columns, in the order of the convention.
func columnOrder(side term.Term, convention term.Convention) []term.Term {
	terms := slices.DeleteFunc(term.Terms(side), makesNoColumns)
	order := byDegree(terms)
	if convention == term.Patsy {
		groups, groupOf := map[string]int{term.Key(term.Const(1)): 0}, make([]int, len(terms))
		for i, t := range terms {
			key := term.Key(term.Interact(slices.DeleteFunc(term.Factors(t), isCategorical)...))
			if _, known := groups[key]; !known {
				groups[key] = len(groups)
			}
			groupOf[i] = groups[key]
		}
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(groupOf[i], groupOf[j]) })
	}
	ordered := make([]term.Term, len(terms))
	for at, i := range order {
		ordered[at] = terms[i]
	}
	return ordered
}

func makesNoColumns(t term.Term) bool { return !term.IsMatrix(t) || term.OmitsIntercept(t) }

func isCategorical(t term.Term) bool {
	_, ok := t.(term.CategoricalTerm)
	return ok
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

// Variables returns the columns that the design reads, in order of
// appearance in the formula, with the kinds that it learned.
func (d *Design) Variables() []frame.Field { return term.Variables(d.formula) }

// Warnings returns what was noticed about the formula and its factors.
func (d *Design) Warnings() []diag.Warning { return slices.Clone(d.warnings) }

// WithoutResponse returns the design of the right-hand side alone, for data
// that has no response.
func (d *Design) WithoutResponse() *Design {
	side := *d
	side.formula, side.response = d.formula.WithSides(nil, d.formula.Predictors()), nil
	return &side
}

// WithoutPredictors returns the design of the response alone.
func (d *Design) WithoutPredictors() *Design {
	side := *d
	side.formula, side.auxiliary = d.formula.WithSides(d.formula.Response(), term.Sum()), nil
	side.predictors, _ = newLayout(nil, d.formula.Convention())
	return &side
}

// Subset returns the design of just the given predictors and non-matrix terms,
// with no response, which reads only their variables. Their columns come in the
// given order, with the coding that they have in d. A sum or a formula stands
// for its [term.Terms].
func (d *Design) Subset(terms ...term.Term) (*Design, error) {
	terms = slices.Clone(terms)
	for i, t := range terms {
		terms[i] = term.AsFormula(t).Predictors()
	}
	all := term.Sum(terms...)
	if err := term.Err(all); err != nil {
		return nil, err
	}
	var kept []term.Term
	for _, t := range slices.DeleteFunc(term.Terms(all), term.OmitsIntercept) {
		if !term.IsMatrix(t) {
			i := slices.IndexFunc(d.auxiliary, func(a term.AuxiliaryTerm) bool { return term.Name(a) == term.Name(t) })
			if i < 0 {
				return nil, diag.Unknown("term", term.Name(t), nil)
			}
			kept = append(kept, d.auxiliary[i])
			continue
		}
		i, err := d.predictors.termIndex(t)
		if err != nil {
			return nil, err
		}
		kept = append(kept, d.predictors.terms[i])
	}
	subset := &Design{promotion: d.promotion}
	isKept := make(map[string]bool)
	for _, t := range kept {
		isKept[term.Key(t)] = true
	}
	written := slices.DeleteFunc(term.Terms(d.formula), func(t term.Term) bool { return !isKept[term.Key(t)] })
	f := d.formula.WithSides(nil, term.Sum(written...))
	if err := subset.lay(f, slices.DeleteFunc(kept, makesNoColumns)); err != nil {
		return nil, err
	}
	return subset, nil
}

// String gives the formula on one line.
func (d *Design) String() string { return term.Name(d.formula) }
