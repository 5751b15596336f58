package apply

import (
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
)

// This file makes smaller designs, which keep the coding and read fewer variables.

// WithoutResponse returns the design of the right-hand side alone, for data
// that has no response.
func (d *Design) WithoutResponse() *Design {
	smaller := *d
	smaller.formula = d.formula.WithSides(nil, d.formula.Predictors())
	smaller.response = nil
	return &smaller
}

// WithoutPredictors returns the design of the response alone.
func (d *Design) WithoutPredictors() *Design {
	smaller := *d
	smaller.formula = d.formula.WithSides(d.formula.Response(), term.Sum())
	smaller.predictors, _ = newLayout(nil, d.formula.Convention()) // no terms, so no error
	smaller.auxiliary = nil
	smaller.parts = nil
	return &smaller
}

// Without returns the design without its non-matrix terms in the given roles.
// Prediction, for example, needs no weights or instruments. The result does not read
// the variables that only those terms use.
func (d *Design) Without(roles ...string) *Design {
	smaller := *d
	smaller.auxiliary = nil
	smaller.parts = make(map[string][]*Layout)
	var kept []term.Term
	for _, t := range term.Terms(d.formula) {
		if auxiliary, ok := t.(term.AuxiliaryTerm); ok {
			if slices.Contains(roles, auxiliary.Role()) {
				continue
			}
			smaller.auxiliary = append(smaller.auxiliary, auxiliary)
			smaller.parts[term.Key(t)] = d.Parts(t)
		}
		kept = append(kept, t)
	}
	smaller.formula = d.formula.WithSides(d.formula.Response(), term.Sum(kept...))
	return &smaller
}

// Subset returns the design of just the given predictors and non-matrix terms,
// with no response, which reads only their variables. Their columns come in the
// given order, with the coding that they have in d. A sum or a formula stands
// for its [term.Terms].
func (d *Design) Subset(terms ...term.Term) (*Design, error) {
	wanted, err := checkedSum(mapTerms(terms, func(t term.Term) term.Term { return term.AsFormula(t).Predictors() }))
	if err != nil {
		return nil, err
	}
	ordered := []term.Term{}
	isKept := make(map[string]bool)
	for _, t := range slices.DeleteFunc(term.Terms(wanted), term.OmitsIntercept) {
		coded, err := d.coded(t)
		if err != nil {
			return nil, err
		}
		isKept[term.Key(coded)] = true
		if term.IsMatrix(coded) {
			ordered = append(ordered, coded)
		}
	}
	written := slices.DeleteFunc(term.Terms(d.formula), func(t term.Term) bool { return !isKept[term.Key(t)] })
	subset, err := newDesign(d.formula.WithSides(nil, term.Sum(written...)), ordered, d.promotion)
	if err != nil {
		return nil, err
	}
	subset.reading = d.reading
	return subset, nil
}

// coded returns a predictor or a non-matrix term as the design has it.
func (d *Design) coded(t term.Term) (term.Term, error) {
	if term.IsMatrix(t) {
		i, err := d.predictors.termIndex(t)
		if err != nil {
			return nil, err
		}
		return d.predictors.terms[i], nil
	}
	var names []string
	for _, auxiliary := range d.auxiliary {
		if term.Equal(auxiliary, t) {
			return auxiliary, nil
		}
		names = append(names, term.Name(auxiliary))
	}
	if i := slices.Index(names, term.Name(t)); i >= 0 {
		return d.auxiliary[i], nil // see Layout.withOwnFactors
	}
	return nil, diag.Unknown("term", term.Name(t), names)
}
