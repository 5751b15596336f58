// Package apply is the second stage: it codes a formula for a type of model.
//
// [Schema] touches no data. Its result, a [Design], fixes every column, its
// name and its place, and holds all that is needed to code new data the same
// way. A design can be saved and loaded.
package apply

import (
	"errors"
	"slices"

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
	t = Expand(t, sch.Columns(), model)
	if err := term.Err(t); err != nil {
		return nil, err
	}
	f := term.AsFormula(t)
	r := newResolver(sch)
	predictors, err := codePredictors(f, r, model)
	if err != nil {
		return nil, err
	}
	response, err := codeResponse(f, r, model)
	if err != nil {
		return nil, err
	}
	d, err := newDesign(f.WithSides(response, predictors), nil, traits.PromotionOf(model))
	if err != nil {
		return nil, err
	}
	d.reading = sch.ReadOptions()
	d.warnings = slices.Concat(f.Warnings(), responseWarnings(d.formula), levelWarnings(d.formula), groupWarnings(d.auxiliary))
	return d, nil
}

// Expand returns the formula of t written out in full. A dot is replaced by the given
// columns, and each call of the model's own syntax by the term that it stands for. The
// stages do this themselves; call it only to see the terms beforehand, as a model must
// if its traits depend on them.
func Expand(t term.Term, columns []string, model traits.Model) term.FormulaTerm {
	return term.AsFormula(modeltype.Rewrite(term.Expand(term.AsFormula(t), columns), model))
}

// codePredictors returns the right-hand side of f with its intercept settled,
// and its factors concrete and promoted.
func codePredictors(f term.FormulaTerm, r resolver, model traits.Model) (term.Term, error) {
	predictors, err := r.sum(term.Terms(f))
	if err != nil {
		return nil, err
	}
	p := newPromoter(f.Convention(), traits.PromotionOf(model))
	if traits.DropIntercept(model) {
		predictors = term.Sum(predictors, term.InterceptTerm{})
		p.spanIntercept()
	} else if traits.ImplicitIntercept(model) {
		predictors = term.Sum(term.InterceptTerm{Present: true}, predictors)
	}
	terms, err := p.promote(term.Terms(predictors))
	if err != nil {
		return nil, err
	}
	for i, t := range terms {
		if auxiliary, ok := t.(term.AuxiliaryTerm); ok {
			terms[i] = codeParts(auxiliary, terms, p, traits.DropIntercept(model))
		}
	}
	return checkedSum(terms)
}

// codeParts returns t with the factors of each part promoted by that part's
// traits. coder is the promoter that has coded the predictors.
func codeParts(t term.AuxiliaryTerm, predictors []term.Term, coder *promoter, dropsIntercept bool) term.Term {
	operands := t.Operands()
	var replaced []term.Term // the terms of the earlier parts
	for i, operand := range operands {
		part, ok := operand.(term.PartTerm)
		if !ok {
			continue
		}
		own := part.Traits()
		p := newPromoter(coder.convention, promotionOf(own))
		if own.Beside {
			others, err := coder.without(replaced, predictors, dropsIntercept)
			if err != nil {
				return term.Invalid(eval.Blame(t, t, err))
			}
			p.follow(others)
		} else {
			replaced = append(replaced, part.Operands()...)
		}
		if own.DropIntercept {
			p.spanIntercept()
		}
		terms, err := p.promote(part.Operands())
		if err != nil {
			return term.Invalid(eval.Blame(t, t, err))
		}
		operands[i] = term.Part(term.Sum(terms...), own)
	}
	return withOperands(t, operands)
}

// without returns the promoter that would have coded the predictors less some terms.
func (p *promoter) without(unwanted, predictors []term.Term, dropsIntercept bool) (*promoter, error) {
	if len(unwanted) == 0 {
		return p, nil
	}
	others := newPromoter(p.convention, p.rule)
	if dropsIntercept {
		others.spanIntercept()
	}
	_, err := others.promote(slices.DeleteFunc(slices.Clone(predictors), func(t term.Term) bool {
		return term.Degree(t) > 0 && slices.ContainsFunc(unwanted, func(u term.Term) bool { return term.Equal(t, u) })
	}))
	return others, err
}

// promotionOf returns the rule of promotion that a part asks for.
func promotionOf(part term.PartTraits) traits.Promotion {
	switch part.Promotion {
	case term.Full:
		return traits.FullRank
	case term.PerLevel:
		return traits.Always
	}
	return traits.Never
}

// codeResponse is codePredictors for the left-hand side. It returns nil if there is none.
func codeResponse(f term.FormulaTerm, r resolver, model traits.Model) (term.Term, error) {
	if !term.HasResponse(f) {
		return nil, nil
	}
	response, err := r.sum(term.Terms(f.Response()))
	if err != nil {
		return nil, err
	}
	p := newPromoter(f.Convention(), responsePromotion(traits.PromotionOf(model), f.Convention()))
	terms, err := p.promote(term.Terms(response))
	if err != nil {
		return nil, err
	}
	return checkedSum(terms)
}

// responsePromotion follows StatsModels.jl, which promotes only predictors to full rank.
func responsePromotion(rule traits.Promotion, convention term.Convention) traits.Promotion {
	if rule == traits.FullRank && convention == term.StatsModels {
		return traits.Never
	}
	return rule
}

func checkedSum(terms []term.Term) (term.Term, error) {
	sum := term.Sum(terms...)
	return sum, term.Err(sum)
}

var errEmptyDesign = errors.New("the design is nil or empty")
