package solve

import (
	"slices"
	"sort"

	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/modelcols"
)

// Matrix is a form in which package modelcols gives a design matrix.
type Matrix interface {
	*modelcols.Matrix | *modelcols.CSR | *modelcols.SparseBlock
}

// cells is what it takes to keep infinite values out of a [Matrix].
type cells interface {
	// findInfinite returns the row and the column of the first infinite cell.
	findInfinite() (i, j int, found bool)
	// blankRow sets the infinite cells of row i to zero, and reports whether it had any.
	blankRow(i int) bool
}

func cellsOf[M Matrix](m M) cells {
	switch m := any(m).(type) {
	case *modelcols.CSR:
		return compressedCells{m}
	case *modelcols.SparseBlock:
		return blockCells{m}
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

// blankInfinite sets the values that are not finite to zero, and reports whether there were any.
func blankInfinite(values []float64) (found bool) {
	for k, v := range values {
		if notFinite(v) {
			values[k] = 0
			found = true
		}
	}
	return found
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

func (m denseCells) blankRow(i int) bool { return blankInfinite(m.RawRowView(i)) }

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
	return blankInfinite(values[starts[i]:starts[i+1]])
}

type blockCells struct{ *modelcols.SparseBlock }

func (b blockCells) findInfinite() (i, j int, found bool) {
	consider := func(row, column int) {
		if !found || row < i || row == i && column < j {
			i, j, found = row, column, true
		}
	}
	denseColumns, denseValues := b.Dense()
	for k, values := range denseValues {
		if row := firstInfinite(values); row >= 0 {
			consider(row, denseColumns[k])
		}
	}
	starts, columns, values := b.Raw()
	if k := firstInfinite(values); k >= 0 {
		next, _ := slices.BinarySearch(starts, int32(k+1))
		consider(next-1, int(columns[k]))
	}
	return i, j, found
}

func (b blockCells) blankRow(i int) bool {
	starts, _, values := b.Raw()
	found := blankInfinite(values[starts[i]:starts[i+1]])
	_, denseValues := b.Dense()
	for k, column := range denseValues {
		if notFinite(column[i]) {
			// The column may be a view of the table, so the block gets a copy in its place.
			denseValues[k] = slices.Clone(column)
			denseValues[k][i] = 0
			found = true
		}
	}
	return found
}
