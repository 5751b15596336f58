package term

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/limits"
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

// Name returns t on one line, as in "y ~ 1 + a & log(x)".
func Name(t Term) string {
	switch t := builtin(t).(type) {
	case VariableTerm:
		return t.field.Name
	case Concrete:
		return Name(t.Source())
	case InteractionTerm:
		return join(t.operands, Name, " & ")
	case SumTerm, MatrixTerm:
		return join(t.Operands(), Name, " + ")
	case FormulaTerm:
		if t.response == nil {
			return "~ " + Name(t.predictors)
		}
		return Name(t.response) + " ~ " + Name(t.predictors)
	case interface{ asNode() node }:
		return t.asNode().name
	default:
		return t.String()
	}
}

// argumentName is Name inside a call, where an odd variable name is quoted.
func argumentName(t Term) string {
	switch t := t.(type) {
	case VariableTerm:
		return spell.Name(t.field.Name)
	case Concrete:
		return argumentName(t.Source())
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

// Width returns the number of columns that the matrix terms of t make. Its
// factors must be concrete.
func Width(t Term) (int, error) {
	width := 0
	err := eachSubterm(t, func(factors []Concrete) {
		product := 1
		for _, factor := range factors {
			product = int(min(int64(product)*int64(min(factor.Width(), limits.Columns+1)), limits.Columns+1))
		}
		width = min(width+product, limits.Columns+1)
	})
	if err == nil && width > limits.Columns {
		return 0, &limits.Error{What: "columns in a design", Limit: limits.Columns, Remedy: "use fewer levels or interactions"}
	}
	return width, err
}

// CoefNames returns a name for each of the columns that [Width] counts.
func (c Convention) CoefNames(t Term) ([]string, error) {
	width, err := Width(t)
	if err != nil {
		return nil, err
	}
	all := make([]string, 0, width)
	err = eachSubterm(t, func(factors []Concrete) {
		if slices.ContainsFunc(factors, func(f Concrete) bool { return f.Width() == 0 }) {
			return
		}
		names := []string{c.TermName(Const(1))}
		for i, factor := range factors {
			earlier := names
			names = make([]string, 0, len(earlier)*factor.Width())
			for j := range factor.Width() {
				own := c.columnName(factor, j)
				for _, name := range earlier {
					if i == 0 {
						names = append(names, own)
					} else {
						names = append(names, name+c.separator()+own)
					}
				}
			}
		}
		all = append(all, names...)
	})
	return all, err
}

func (c Convention) columnName(factor Concrete, j int) string {
	name := Name(factor)
	switch categorical, isCategorical := factor.(CategoricalTerm); {
	case isCategorical && c == Patsy:
		return name + categorical.Contrast().Label(j).Suffix
	case isCategorical:
		return name + ": " + categorical.Contrast().Label(j).Name
	case factor.Width() == 1:
		return name
	case c == Patsy:
		return name + "[" + strconv.Itoa(j) + "]"
	}
	return name + ": " + strconv.Itoa(j+1)
}

// eachSubterm visits the factors of each subterm that makes columns. The
// intercept has no factors.
func eachSubterm(t Term, visit func([]Concrete)) error {
	if err := Err(t); err != nil {
		return err
	}
	matrix, _ := CollectMatrix(t)
	for _, t := range matrix.terms {
		if present, said := asIntercept(t); said {
			if present {
				visit(nil)
			}
			continue
		}
		for _, subterm := range Subterms(t) {
			var factors []Concrete
			for _, factor := range factorsOf(subterm) {
				if _, isGroup := asGroup(factor); isGroup {
					return errorAt(factor, errGroupMisplaced)
				}
				concrete, ok := factor.(Concrete)
				if !ok {
					return errorAt(factor, errors.New("its columns are not known until a schema is applied"))
				}
				factors = append(factors, concrete)
			}
			visit(factors)
		}
	}
	return nil
}
