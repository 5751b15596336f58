package modelcols

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// allOnes reports whether every cell of a write is 1, as for an intercept or indicators.
func (f *filler) allOnes(w write) bool {
	return !f.block.incomplete && w.product == none && f.pattern(w.pattern).unit
}

// scaled returns the cells of a write, and the value of each. Where its
// subterm has a gap that is 0, since all of the subterm is stored as NaN.
func (f *filler) scaled(w write) (*cells, []float64) {
	c := f.pattern(w.pattern)
	numbers := f.product(w.product)
	if f.allOnes(w) || w.pattern == none && !f.block.incomplete {
		return c, numbers[:len(c.rows)]
	}
	f.scratch = slices.Grow(f.scratch[:0], len(c.rows))
	values := f.scratch[:len(c.rows)]
	for i, row := range c.rows {
		values[i] = numbers[row]
	}
	if !c.unit {
		floats.Mul(values, c.values)
	}
	if f.block.incomplete {
		for i, row := range c.rows {
			if f.block.hasGap(w.subterm, int(row)) {
				values[i] = 0
			}
		}
	}
	return c, values
}

// count returns the number of the block's non-zero cells.
func (f *filler) count() int {
	n := 0
	for _, w := range f.plan.writes {
		n += f.countWrite(w)
	}
	f.block.eachGap(f.plan.subterms, func(_ int, s *subterm) { n += s.End - s.Start })
	return n
}

// countColumns adds the number of the block's non-zero cells in each column to counts.
// It returns their total.
func (f *filler) countColumns(counts []int) int {
	n := 0
	for _, w := range f.plan.writes {
		own := counts[w.column:]
		cells := f.countWrite(w)
		n += cells
		if w.pattern == none {
			own[0] += cells
			continue
		}
		c, values := f.scaled(w)
		for i, j := range c.columns[:len(values)] {
			if values[i] != 0 {
				own[j]++
			}
		}
	}
	f.block.eachGap(f.plan.subterms, func(_ int, s *subterm) {
		for j := s.Start; j < s.End; j++ {
			counts[j]++
			n++
		}
	})
	return n
}

func (f *filler) countWrite(w write) int {
	_, values := f.scaled(w)
	if f.allOnes(w) {
		return len(values)
	}
	n := 0
	for _, v := range values {
		if v != 0 {
			n++
		}
	}
	return n
}

// rowPlacer stores a block's cells in compressed rows, by a counting sort:
// locate counts the cells of each row, and place then puts each where it goes.
type rowPlacer[I index] struct {
	row rowCells[I] // kept here, so that sorting allocates nothing
}

// locate sets next to where each row's cells start, if the first row's do at
// start. It returns where the last row's end.
func (*rowPlacer[I]) locate(next []I, start int, f *filler, part selection) int {
	clear(next)
	for _, w := range part.writes {
		c, values := f.scaled(w)
		countByRow(next, c.rows, values)
	}
	f.block.eachGap(part.subterms, func(row int, s *subterm) { next[row] += I(s.End - s.Start) })
	for row, count := range next {
		next[row] = I(start)
		start += int(count)
	}
	return start
}

// place stores the cells that locate has found room for. That advances next to where each row ends.
func (p *rowPlacer[I]) place(out *compressed[I], next []I, f *filler, part selection) {
	if len(next) == 0 {
		return
	}
	start := next[0]
	for _, w := range part.writes {
		c, values := f.scaled(w)
		scatterByRow(out, next, I(w.column), c, values)
	}
	f.block.eachGap(part.subterms, func(row int, s *subterm) {
		for j := s.Start; j < s.End; j++ {
			out.indexes[next[row]] = I(j)
			out.values[next[row]] = math.NaN()
			next[row]++
		}
	})
	if part.inOrder && !f.block.incomplete {
		return
	}
	for _, end := range next {
		if columns := out.indexes[start:end]; !slices.IsSorted(columns) {
			p.row = rowCells[I]{columns, out.values[start:end]}
			sort.Sort(&p.row)
		}
		start = end
	}
}

// rowCells sorts the cells of a row by column.
type rowCells[I index] struct {
	columns []I
	values  []float64
}

func (r *rowCells[I]) Len() int           { return len(r.columns) }
func (r *rowCells[I]) Less(i, j int) bool { return r.columns[i] < r.columns[j] }

func (r *rowCells[I]) Swap(i, j int) {
	r.columns[i], r.columns[j] = r.columns[j], r.columns[i]
	r.values[i], r.values[j] = r.values[j], r.values[i]
}

// placeColumns stores each column's cells from next[column] on, and advances
// that. The block's rows are numbered from firstRow.
func (f *filler) placeColumns(out *compressed[int], next []int, firstRow int) {
	if f.block.incomplete {
		f.placeColumnsWithGaps(out, next, firstRow)
		return
	}
	for _, w := range f.plan.writes {
		c, values := f.scaled(w)
		if w.pattern == none {
			next[w.column] = storeColumn(out.indexes, out.values, next[w.column], firstRow, values)
		} else {
			scatterByColumn(out, next[w.column:], firstRow, c, values)
		}
	}
}

// placeColumnsWithGaps goes by way of rows, since the gaps of a column lie among its other cells.
func (f *filler) placeColumnsWithGaps(out *compressed[int], next []int, firstRow int) {
	var placer rowPlacer[int]
	ends := make([]int, f.block.rows)
	cells := placer.locate(ends, 0, f, f.plan.selection)
	byRow := compressed[int]{indexes: make([]int, cells), values: make([]float64, cells)}
	placer.place(&byRow, ends, f, f.plan.selection)
	k := 0
	for row, end := range ends {
		for ; k < end; k++ {
			j := byRow.indexes[k]
			out.indexes[next[j]] = firstRow + row
			out.values[next[j]] = byRow.values[k]
			next[j]++
		}
	}
}

// The loops are kept out of line, where their variables fit in registers.

//go:noinline
func countByRow[I index](counts []I, rows []int32, values []float64) {
	for i, row := range rows[:len(values)] {
		if values[i] != 0 {
			counts[row]++
		}
	}
}

//go:noinline
func scatterByRow[I index](out *compressed[I], next []I, firstColumn I, c *cells, values []float64) {
	rows, columns := c.rows[:len(values)], c.columns[:len(values)]
	indexes := out.indexes
	stored := out.values[:len(indexes)]
	for i, v := range values {
		if v != 0 {
			at := next[rows[i]]
			next[rows[i]] = at + 1
			indexes[at] = firstColumn + I(columns[i])
			stored[at] = v
		}
	}
}

//go:noinline
func storeColumn(indexes []int, stored []float64, at, firstRow int, values []float64) int {
	for row, v := range values {
		if v != 0 {
			indexes[at] = firstRow + row
			stored[at] = v
			at++
		}
	}
	return at
}

//go:noinline
func scatterByColumn(out *compressed[int], next []int, firstRow int, c *cells, values []float64) {
	rows, columns := c.rows[:len(values)], c.columns[:len(values)]
	indexes := out.indexes
	stored := out.values[:len(indexes)]
	for i, v := range values {
		if v != 0 {
			at := next[columns[i]]
			next[columns[i]] = at + 1
			indexes[at] = firstRow + int(rows[i])
			stored[at] = v
		}
	}
}
