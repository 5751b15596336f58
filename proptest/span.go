package proptest

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// checkFullRank checks that the predictors are independent, and span what
// one-hot coding does. It is for variables and codings of them, on a crossed table.
func (s *settings) checkFullRank(c trial) error {
	_, columns := s.built(c)
	coded := sheet{rows: c.data.Len()}
	coded.addMatrix("", columns.Predictors.Names(), columns.Predictors)
	indicators := oneHot(c)
	own := rank(coded)
	wanted := rank(indicators)
	together := rank(sheet{rows: coded.rows, columns: slices.Concat(coded.columns, indicators.columns)})
	switch {
	case own != len(coded.columns):
		return fmt.Errorf("the %d columns have rank %d", len(coded.columns), own)
	case own != wanted || together != own:
		return fmt.Errorf("the columns have rank %d, one-hot coding has rank %d, and together they have rank %d", own, wanted, together)
	}
	return nil
}

// oneHot codes a case's terms straight from its table. Each term has a column for
// each combination of its levels, which holds the product of its numbers.
func oneHot(c trial) sheet {
	terms := slices.DeleteFunc(term.Terms(c.formula), term.OmitsIntercept)
	if !term.OmitsIntercept(c.formula) {
		terms = append(terms, term.Const(1))
	}
	all := sheet{rows: c.data.Len()}
	for _, t := range terms {
		fields := term.Variables(t)
		columnOf := make(map[string][]float64)
		for i := range all.rows {
			levels, product := splitValues(valuesIn(c.data, i, fields))
			if columnOf[levels] == nil {
				columnOf[levels] = make([]float64, all.rows)
				all.add(levels, columnOf[levels])
			}
			columnOf[levels][i] = product
		}
	}
	return all
}

// splitValues joins the values that are levels, and multiplies those that are numbers.
func splitValues(values []frame.Value) (levels string, product float64) {
	product = 1
	for _, v := range values {
		if v.Kind().IsNumber() {
			product *= v.Float()
		} else {
			levels += strconv.Quote(v.String())
		}
	}
	return levels, product
}

// rank counts the singular values that are not rounding.
func rank(s sheet) int {
	var svd mat.SVD
	if s.rows == 0 || len(s.columns) == 0 || !svd.Factorize(s, mat.SVDNone) {
		return 0
	}
	return svd.Rank(1e-10)
}
