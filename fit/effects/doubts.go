package effects

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
)

// The results that these warn of are true to the model, but seldom what was meant.

// warnOfHeldSteps warns of each number that is held at its mean, though the model
// makes levels of it, as in I(x > 0). Every row of the grid then has one of those levels.
// If some variables are contrasted, only the terms that have one of them matter.
func (r *reading) warnOfHeldSteps(t *Table, g *grid, contrasted ...string) {
	cancels := func(t term.Term) bool {
		return len(contrasted) > 0 && !slices.ContainsFunc(contrasted, func(name string) bool { return uses(t, name) })
	}
	for _, factor := range term.Factors(term.Sum(slices.DeleteFunc(r.design.Predictors().Terms(), cancels)...)) {
		if _, isCategorical := factor.(term.CategoricalTerm); !isCategorical {
			continue
		}
		fields := term.Variables(factor)
		if len(fields) == 1 && slices.Contains(g.atMean, fields[0].Name) {
			message := fmt.Sprintf("%q is held at its mean, which picks one level of %s; to average over the levels, choose a value in each",
				fields[0].Name, term.Name(factor))
			t.Warnings = append(t.Warnings, diag.Warning{Kind: diag.SuspectTerm, Message: message})
		}
	}
}

// warnOfAbsorbedMargin warns of a variable that a model with absorbed effects has only
// in products with other numbers. Its main effect is then most likely among the absorbed
// ones, where it is out of sight. A product with categorical factors alone spans it.
func (r *reading) warnOfAbsorbedMargin(t *Table, variable string) {
	isOtherNumber := func(factor term.Term) bool {
		_, isNumber := factor.(term.ContinuousTerm)
		return isNumber && !uses(factor, variable)
	}
	spansMargin := func(t term.Term) bool {
		return uses(t, variable) && !slices.ContainsFunc(term.Factors(t), isOtherNumber)
	}
	if len(r.absorbed) == 0 || slices.ContainsFunc(r.design.Predictors().Terms(), spansMargin) {
		return
	}
	message := fmt.Sprintf("the model has %q only in interactions; if it is constant within groups, the absorbed effects hold its main effect, "+
		"and this is only the change in its effect from where the other numbers in those interactions are zero", variable)
	t.Warnings = append(t.Warnings, diag.Warning{Kind: diag.CodingMatters, Message: message})
}
