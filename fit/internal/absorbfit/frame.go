package absorbfit

import (
	"slices"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/term"
)

// Type is the type of model for a frame. Its family is nil for least squares.
type Type struct {
	Family fit.Family
	// HasIntercepts says that some groups have intercepts, which stand in for the usual one.
	HasIntercepts bool
}

// DropIntercept implements traits.InterceptDropper.
func (t Type) DropIntercept() bool { return t.HasIntercepts }

// Needs implements [fit.Needer].
func (t Type) Needs() fit.Needs {
	needs := fit.Needs{
		Family:   t.Family,
		Roles:    []string{EffectRole, InstrumentRole, term.OffsetRole, fit.WeightsRole, fit.CountsRole, fit.ClusterRole},
		Settings: []fit.AnySetting{fit.RobustSetting, fit.IterationsSetting, SweepsSetting},
	}
	if t.Family != nil {
		needs.Settings = append(needs.Settings, fit.LinkSetting, fit.ToleranceSetting)
	}
	return needs
}

// SweepsSetting bounds the iterations of each solution for the effects.
const SweepsSetting fit.Setting[int] = "absorb.MaxSweeps"

// Prepare returns the formula that is fitted in place of f, and its type of model.
// f must have been through apply.Expand.
//
// The endogenous terms join the predictors, so that they are tested and predicted
// with as any other. The x of fe(g)*x leaves them, as the intercept does, unless
// the coding of an interaction relies on it.
func Prepare(f term.FormulaTerm, family fit.Family) (term.FormulaTerm, Type) {
	model := Type{Family: family}
	if term.Err(f) != nil {
		return f, model
	}
	terms := term.Terms(f.Predictors())
	var endogenous, slopes []term.Term
	for _, t := range terms {
		a, _ := t.(term.AuxiliaryTerm)
		switch operands := a.Operands(); {
		case a.Role() == InstrumentRole && len(operands) == 2:
			endogenous = append(endogenous, operands[endogenousOperand].Operands()...)
		case a.Role() == EffectRole && len(operands) == 1:
			model.HasIntercepts = true
		case a.Role() == EffectRole && len(operands) == 2:
			slopes = append(slopes, operands[slopesOperand].Operands()...)
		}
	}
	others := slices.DeleteFunc(slices.Concat(terms, endogenous), func(t term.Term) bool {
		return !term.IsMatrix(t) || contains(slopes, t)
	})
	absorbed := slices.DeleteFunc(slopes, func(slope term.Term) bool {
		return !contains(terms, slope) || slices.ContainsFunc(others, func(t term.Term) bool { return isMarginal(slope, t) })
	})
	predictors := f.Predictors()
	if len(absorbed) > 0 {
		predictors = term.Remove(predictors, absorbed...)
	}
	return f.WithSides(f.Response(), term.Sum(predictors, term.Sum(endogenous...))), model
}

func contains(terms []term.Term, t term.Term) bool {
	return slices.ContainsFunc(terms, func(other term.Term) bool { return term.Equal(other, t) })
}

// isMarginal reports whether every factor of inner is in outer.
func isMarginal(inner, outer term.Term) bool {
	factors := term.Factors(outer)
	return !slices.ContainsFunc(term.Factors(inner), func(factor term.Term) bool { return !contains(factors, factor) })
}
