// Package apply is the second stage: it codes a formula for a type of model.
//
// [Schema] touches no data. Its result, a [Design], fixes every column, its
// name and its place, and holds all that is needed to code new data the same
// way. A design can be saved and loaded.
package apply

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Schema returns the design of a formula, or of any other term taken as
// predictors, for the given type of model.
//
// A factor that is concrete already stays as it is unless sch has one of its
// name. So applying a schema of one variable to [Design.Formula] recodes that
// variable alone.
func Schema(t term.Term, sch *schema.Schema, model traits.Model) (*Design, error) {
	if err := modeltype.Check(model); err != nil {
		return nil, err
	}
	t = modeltype.Rewrite(term.Expand(term.AsFormula(t), sch.Columns()), model)
	if err := term.Err(t); err != nil {
		return nil, err
	}
	f := term.AsFormula(t)
	r := resolver{sch, make(map[string]term.Concrete)}
	d := &Design{promotion: traits.PromotionOf(model), warnings: f.Warnings()}

	predictors, err := r.resolve(f.Predictors())
	if err != nil {
		return nil, err
	}
	dropped := traits.DropIntercept(model)
	if dropped {
		predictors = term.Sum(predictors, term.InterceptTerm{})
	} else if traits.ImplicitIntercept(model) {
		predictors = term.Sum(term.InterceptTerm{Present: true}, predictors)
	}
	if predictors, err = promote(predictors, f.Convention(), d.promotion, dropped); err != nil {
		return nil, err
	}

	var response term.Term
	if term.HasResponse(f) {
		if response, err = r.resolve(f.Response()); err == nil {
			response, err = promote(response, f.Convention(), responsePromotion(d.promotion, f.Convention()), false)
		}
		if err != nil {
			return nil, err
		}
	}
	if err := d.lay(f.WithSides(response, predictors), nil); err != nil {
		return nil, err
	}
	d.warnings = slices.Concat(d.warnings, responseWarnings(d.formula), levelWarnings(d.formula))
	return d, nil
}

// responsePromotion follows StatsModels.jl, which promotes only predictors to full rank.
func responsePromotion(rule traits.Promotion, convention term.Convention) traits.Promotion {
	if rule == traits.FullRank && convention == term.StatsModels {
		return traits.Never
	}
	return rule
}

// resolver gives every use of a factor the same concrete term.
type resolver struct {
	schema   *schema.Schema
	resolved map[string]term.Concrete
}

// resolve returns one side of a formula with concrete factors and constants.
func (r resolver) resolve(side term.Term) (term.Term, error) {
	terms := term.Terms(side)
	for i, t := range terms {
		if term.HasIntercept(t) || term.OmitsIntercept(t) {
			terms[i] = term.InterceptTerm{Present: term.HasIntercept(t)}
			continue
		}
		apart, isApart := term.At(t, term.OriginOf(t)).(term.AuxiliaryTerm)
		factors := term.Factors(t)
		if isApart {
			factors = apart.Operands()
		}
		for j, factor := range factors {
			var err error
			if factors[j], err = r.factor(factor); err != nil {
				return nil, err
			}
		}
		if isApart {
			terms[i] = term.At(auxiliary(apart.Role(), factors, apart.Constants()), term.OriginOf(t))
		} else {
			terms[i] = term.Interact(factors...)
		}
	}
	side = term.Sum(terms...)
	return side, term.Err(side)
}

func auxiliary(role string, factors []term.Term, constants []frame.Value) term.Term {
	for _, constant := range constants {
		factors = append(factors, term.Literal(constant))
	}
	return term.Auxiliary(role, factors...)
}

func (r resolver) factor(t term.Term) (term.Concrete, error) {
	key := term.Key(t)
	concrete, found := r.resolved[key]
	if !found {
		concrete, found = r.schema.Lookup(t)
	}
	if !found {
		concrete, found = t.(term.Concrete)
	}
	if !found {
		err := errors.New("the schema does not have it; infer the schema from this formula, with schema.For if the model has its own syntax")
		if call, ok := t.(term.FunctionTerm); ok && call.IsSyntax() {
			err = fmt.Errorf("the syntax %s(...) means nothing to this type of model", call.Callee())
		}
		return nil, eval.Blame(t, t, err)
	}
	if concrete.Source() == nil {
		return nil, errors.New("a zero concrete term has no source; make one with term.NewContinuous or term.NewCategorical")
	}
	if categorical, ok := concrete.(term.CategoricalTerm); ok {
		concrete = categorical.WithRank(term.Reduced)
	}
	r.resolved[key] = concrete
	return concrete, nil
}
