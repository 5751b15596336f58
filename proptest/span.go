package proptest

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// checkFullRank is for variables and codings of them, on a crossed table.
func checkFullRank(_ *settings, c trial) error {
	_, columns := c.built()
	coded := grid{width: c.data.Len()}
	for j := range columns.Predictors.Layout().Width() {
		coded.rows = append(coded.rows, mat.Col(nil, j, columns.Predictors))
	}
	indicators := oneHot(c)
	own, wanted := rank(coded), rank(indicators)
	switch together := rank(grid{slices.Concat(coded.rows, indicators.rows), coded.width}); {
	case own != len(coded.rows):
		return fmt.Errorf("the %d columns have rank %d", len(coded.rows), own)
	case own != wanted || together != own:
		return fmt.Errorf("the columns have rank %d, one-hot coding has rank %d, and together they have rank %d", own, wanted, together)
	}
	return nil
}

// oneHot codes a case's terms straight from its table, with a row for each column.
func oneHot(c trial) grid {
	n, terms := c.data.Len(), term.Terms(c.formula)
	if !term.OmitsIntercept(c.formula) {
		terms = append(terms, term.Const(1))
	}
	all := grid{width: n}
	for _, t := range slices.DeleteFunc(terms, term.OmitsIntercept) {
		cells := make(map[string]int)
		variables := mapped(term.Variables(t), func(f frame.Field) frame.Column { return must(c.data.Column(f.Name)) })
		for i := range n {
			cell, product := "", 1.0
			for _, variable := range variables {
				if v := variable.At(i); v.Kind().IsNumber() {
					product *= v.Float()
				} else {
					cell += strconv.Quote(v.String())
				}
			}
			if _, seen := cells[cell]; !seen {
				cells[cell], all.rows = len(all.rows), append(all.rows, make([]float64, n))
			}
			all.rows[cells[cell]][i] = product
		}
	}
	return all
}

func rank(m mat.Matrix) int {
	var svd mat.SVD
	if rows, width := m.Dims(); rows == 0 || width == 0 || !svd.Factorize(m, mat.SVDNone) {
		return 0
	}
	return svd.Rank(1e-10)
}
