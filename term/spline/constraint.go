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
	matrix := denseOf(constraints)
	count, width := matrix.Dims()
	cells := matrix.RawMatrix().Data
	if !kit.IsFinite(cells...) {
		return nil, errors.New("the values are too large or too close together for a spline; rescale them")
	}
	floats.AddConst(0, cells) // turns -0, which would flip a reflection, into 0
	var qr mat.QR
	var q, r mat.Dense
	qr.Factorize(matrix.T())
	qr.QTo(&q)
	qr.RTo(&r)
	for i, row := range constraints {
		if math.Abs(r.At(i, i)) <= 1e-12*floats.Norm(row, 2) {
			return nil, errors.New("the constraints are not linearly independent")
		}
	}
	return rowsOf(q.Slice(0, width, count, width)), nil
}

func denseOf(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

// product multiplies two matrices that are given row by row.
func product(a, b [][]float64) [][]float64 {
	var ab mat.Dense
	ab.Mul(denseOf(a), denseOf(b))
	return rowsOf(&ab)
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
	width = len(rows[0])
	ragged := slices.ContainsFunc(rows, func(row []float64) bool { return len(row) != width })
	return width, !ragged
}
