package edit

import (
	"fmt"
	"maps"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/term"
)

// Rename returns f reading other columns: each variable that is a key of names
// is replaced by the variable of that name, and the terms are named accordingly.
// All are renamed at once, so two can be swapped. It is an error if two
// variables would get one name, or if a key is not a variable of f, unless f
// has a dot that may stand for it.
//
// The formula of a design keeps what was learned, such as levels and knots.
func Rename(f term.FormulaTerm, names map[string]string) term.FormulaTerm {
	if err := term.Err(f); err != nil {
		return f
	}
	r := renamer(names)
	oldNames := make(map[string]string)
	for _, field := range term.Variables(f) {
		name := r.nameOf(field.Name)
		if other, taken := oldNames[name]; taken {
			return invalid(f, fmt.Errorf("the variables %q and %q would both be named %q", other, field.Name, name))
		}
		oldNames[name] = field.Name
	}
	if err := r.checkKeys(f); err != nil {
		return invalid(f, err)
	}
	return term.AsFormula(term.Rewrite(f, r.replace))
}

// renamer holds the new names by the old ones.
type renamer map[string]string

// checkKeys refuses an old name that f does not have, which is probably misspelt.
func (r renamer) checkKeys(f term.FormulaTerm) error {
	if waitsForColumns(f.Predictors()) {
		return nil
	}
	variables := make(map[string]bool)
	for _, field := range term.Variables(f) {
		variables[field.Name] = true
	}
	for _, old := range slices.Sorted(maps.Keys(r)) {
		if !variables[old] {
			return fmt.Errorf("cannot rename: %w", diag.Unknown("variable", old, slices.Sorted(maps.Keys(variables))))
		}
	}
	return nil
}

func (r renamer) nameOf(old string) string {
	if name, renamed := r[old]; renamed {
		return name
	}
	return old
}

func (r renamer) replace(t term.Term) term.Term {
	switch t := t.(type) {
	case term.VariableTerm:
		if name, renamed := r[t.Field().Name]; renamed {
			return withName(t, name)
		}
	case term.Concrete:
		renamed, err := withSource(t, term.Rewrite(t.Source(), r.replace))
		if err != nil {
			return term.Invalid(err)
		}
		return renamed
	}
	return t
}

// withName returns what was learned of a variable, for the column of another name.
func withName(learned term.VariableTerm, name string) term.Term {
	renamed := term.Var(name).(term.VariableTerm).WithKind(learned.Field().Kind)
	if profile, known := learned.Profile(); known {
		return renamed.WithProfile(profile)
	}
	return renamed
}

// withSource returns what was learned of a factor, for another source.
func withSource(learned term.Concrete, source term.Term) (term.Term, error) {
	switch learned := learned.(type) {
	case term.CategoricalTerm:
		categorical, err := term.NewCategorical(source, learned.Coding(), learned.Levels())
		return categorical.WithRank(learned.Rank()), err
	case term.GroupedTerm:
		return term.NewGrouped(source, learned.Labels()...)
	}
	continuous, err := term.NewContinuous(source, learned.Width())
	return continuous.WithSummary(learned.(term.ContinuousTerm).Summary()), err
}
