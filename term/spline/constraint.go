package spline

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/term/internal/kit"
)

func (s spec) constraintCount() int {
	if s.centered {
		return 1
	}
	return len(s.constraints)
}

// checkConstraints checks given constraints against the unconstrained basis.
func (s spec) checkConstraints(width int) error {
	for _, row := range s.constraints {
		if len(row) != width {
			return fmt.Errorf("a constraint has %d values, but the unconstrained basis has %d columns", len(row), width)
		}
	}
	if s.constraintCount() >= width {
		return errors.New("the constraints leave no columns")
	}
	return nil
}

// nullSpace returns, row by row, a matrix whose orthonormal columns span the
// coefficients that meet the constraints. They are the trailing columns of a
// Householder Q, as in patsy and R.
func nullSpace(constraints [][]float64) ([][]float64, error) {
	count, width := len(constraints), len(constraints[0])
	cells := slices.Concat(constraints...)
	if !kit.IsFinite(cells...) {
		return nil, errors.New("the values are too large or too close together for a spline; rescale them")
	}
	floats.AddConst(0, cells) // -0 would flip a reflection
	var qr mat.QR
	var q, r mat.Dense
	qr.Factorize(mat.NewDense(count, width, cells).T())
	qr.QTo(&q)
	qr.RTo(&r)
	for i, row := range constraints {
		if math.Abs(r.At(i, i)) <= 1e-12*floats.Norm(row, 2) {
			return nil, errors.New("the constraints are not linearly independent")
		}
	}
	return rowsOf(q.Slice(0, width, count, width)), nil
}

func rowsOf(m mat.Matrix) [][]float64 {
	n, _ := m.Dims()
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = mat.Row(nil, i, m)
	}
	return rows
}

// shape returns the width of a loaded matrix, and whether it is rectangular
// with the given number of rows.
func shape(rows [][]float64, n int) (width int, ok bool) {
	if n < 1 || len(rows) != n {
		return 0, false
	}
	return len(rows[0]), !slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != len(rows[0]) })
}
