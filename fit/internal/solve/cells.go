package solve

import (
	"slices"
	"sort"

	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/modelcols"
)

// Matrix is a form in which package modelcols gives a design matrix.
type Matrix interface {
	*modelcols.Matrix | *modelcols.CSR
}

// cells is what it takes to keep infinite values out of a [Matrix].
type cells interface {
	// findInfinite returns the row and the column of the first infinite cell.
	findInfinite() (i, j int, found bool)
	// blankRow sets row i to zero if it has an infinite cell, and reports whether it had.
	blankRow(i int) bool
}

func cellsOf[M Matrix](m M) cells {
	if sparse, ok := any(m).(*modelcols.CSR); ok {
		return compressedCells{sparse}
	}
	return denseCells{any(m).(*modelcols.Matrix)}
}

// firstInfinite returns the index of the first value that is not finite, or -1.
func firstInfinite(values []float64) int {
	// The sum of squares is nearly always finite, and is much faster than a scan.
	if !notFinite(vec.Dot(values, values)) {
		return -1
	}
	return slices.IndexFunc(values, notFinite)
}

// blankIfInfinite sets values to zero if one is not finite, and reports whether one was.
func blankIfInfinite(values []float64) bool {
	if allFinite(values) {
		return false
	}
	clear(values)
	return true
}

type denseCells struct{ *modelcols.Matrix }

func (m denseCells) findInfinite() (i, j int, found bool) {
	raw := m.RawMatrix()
	k := firstInfinite(raw.Data)
	if k < 0 {
		return 0, 0, false
	}
	return k / raw.Cols, k % raw.Cols, true
}

func (m denseCells) blankRow(i int) bool { return blankIfInfinite(m.RawRowView(i)) }

type compressedCells struct{ *modelcols.CSR }

func (m compressedCells) findInfinite() (i, j int, found bool) {
	starts, columns, values := m.Raw()
	k := firstInfinite(values)
	if k < 0 {
		return 0, 0, false
	}
	return sort.SearchInts(starts, k+1) - 1, columns[k], true
}

func (m compressedCells) blankRow(i int) bool {
	starts, _, values := m.Raw()
	return blankIfInfinite(values[starts[i]:starts[i+1]])
}
