package term

import (
	"errors"
	"slices"
	"strconv"

	"github.com/termwise/termwise/limits"
)

// This file counts and names the columns of concrete terms.

// Width returns the number of columns that the matrix terms of t make. Its
// factors must be concrete.
func Width(t Term) (int, error) {
	// Counts stop just past the limit, so that they cannot overflow.
	const tooMany = limits.Columns + 1
	width := 0
	err := eachSubterm(t, func(factors []Concrete) {
		product := int64(1)
		for _, factor := range factors {
			product = min(product*int64(min(factor.Width(), tooMany)), tooMany)
		}
		width = min(width+int(product), tooMany)
	})
	if err == nil && width == tooMany {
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
	names := make([]string, 0, width)
	err = eachSubterm(t, func(factors []Concrete) {
		names = append(names, c.subtermNames(factors)...)
	})
	return names, err
}

// subtermNames names the columns of a product of factors, the leftmost varying fastest.
func (c Convention) subtermNames(factors []Concrete) []string {
	if len(factors) == 0 {
		return []string{c.TermName(Const(1))}
	}
	if slices.ContainsFunc(factors, func(f Concrete) bool { return f.Width() == 0 }) {
		return nil
	}
	names := []string{""}
	separator := ""
	for _, factor := range factors {
		prefixes := names
		names = make([]string, 0, len(prefixes)*factor.Width())
		for j := range factor.Width() {
			own := c.columnName(factor, j)
			for _, prefix := range prefixes {
				names = append(names, prefix+separator+own)
			}
		}
		separator = c.separator()
	}
	return names
}

// columnName names column j of one factor.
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
			factors, err := concreteFactors(subterm)
			if err != nil {
				return err
			}
			visit(factors)
		}
	}
	return nil
}

func concreteFactors(subterm Term) ([]Concrete, error) {
	var factors []Concrete
	for _, factor := range factorsOf(subterm) {
		if _, isGroup := asGroup(factor); isGroup {
			return nil, errorAt(factor, errGroupMisplaced)
		}
		concrete, ok := factor.(Concrete)
		if !ok {
			return nil, errorAt(factor, errors.New("its columns are not known until a schema is applied"))
		}
		factors = append(factors, concrete)
	}
	return factors, nil
}
