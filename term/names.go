package term

import (
	"strings"

	"github.com/termwise/termwise/internal/idiom/spell"
)

// Convention decides how the columns of a formula are named, ordered and promoted.
type Convention uint8

const (
	// StatsModels names columns "(Intercept)" and "a: b & x", orders terms by
	// degree, and promotes a factor to one column per level.
	StatsModels Convention = iota
	// Patsy names columns "Intercept" and "a[T.b]:x", groups terms by their
	// numeric factors, and promotes a factor to its coding's full-rank form.
	Patsy
)

// String returns "statsmodels" or "patsy".
func (c Convention) String() string {
	if c == Patsy {
		return "patsy"
	}
	return "statsmodels"
}

// Name returns t on one line, as in "y ~ 1 + a & log(x)". Beside other terms, a
// factor that is arithmetic has parentheses, as in "(x + z) + w".
func Name(t Term) string {
	switch t := builtin(t).(type) {
	case VariableTerm:
		return t.field.Name
	case Concrete:
		return Name(t.Source())
	case InteractionTerm:
		return join(t.operands, nameInFormula, " & ")
	case SumTerm, MatrixTerm:
		return join(t.Operands(), nameInFormula, " + ")
	case FormulaTerm:
		if t.response == nil {
			return "~ " + nameInFormula(t.predictors)
		}
		return nameInFormula(t.response) + " ~ " + nameInFormula(t.predictors)
	case interface{ asNode() node }:
		return t.asNode().name
	default:
		return t.String()
	}
}

// nameInFormula is Name beside other terms, where an operator in a factor's
// name must not be taken for one of the formula's.
func nameInFormula(t Term) string {
	name := Name(t)
	switch withoutLearning(builtin(t)).(type) {
	case VariableTerm:
		if spell.HasOperator(name) {
			return spell.Name(name)
		}
	case FunctionTerm, ViewTerm:
		return spell.Enclosed(name)
	}
	return name
}

// argumentName is Name inside a call, where an odd variable name is quoted.
// Names of columns are made of it.
func argumentName(t Term) string {
	switch t := t.(type) {
	case VariableTerm:
		return spell.Name(t.field.Name)
	case Concrete:
		return argumentName(t.Source())
	case InteractionTerm:
		return StatsModels.TermName(t)
	}
	return Name(t)
}

func join(terms []Term, show func(Term) string, separator string) string {
	parts := make([]string, len(terms))
	for i, t := range terms {
		parts[i] = show(t)
	}
	return strings.Join(parts, separator)
}

// separator returns what stands between the factors of an interaction.
func (c Convention) separator() string {
	if c == Patsy {
		return ":"
	}
	return " & "
}

// TermName returns the name of one term in a table of terms.
func (c Convention) TermName(t Term) string {
	switch present, _ := asIntercept(t); {
	case present && c == Patsy:
		return "Intercept"
	case present:
		return "(Intercept)"
	}
	if group, ok := asGroup(t); ok {
		return join(group.operands, Name, ":")
	}
	return join(factorsOf(t), Name, c.separator())
}
