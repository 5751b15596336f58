package modelcols

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// densestRow bounds the non-zero cells of a complete row.
func (m *matrixPlan) densestRow() int {
	most := make([]int, len(m.patterns))
	for i, p := range m.patterns {
		most[i] = 1
		for level := 1; level < len(p.contrast.starts); level++ {
			most[i] = max(most[i], int(p.contrast.starts[level]-p.contrast.starts[level-1]))
		}
		if p.earlier != none {
			most[i] *= most[p.earlier]
		}
	}
	total := 0
	for _, w := range m.writes {
		if total++; w.pattern != none {
			total += most[w.pattern] - 1
		}
	}
	return total
}

// allOnes reports whether every cell of a write is 1, as for an intercept or indicators.
func (f *filler) allOnes(w write, b *block) bool {
	return !b.incomplete && w.product == none && f.pattern(w.pattern).unit
}

// scaled returns the value of each cell of a write. Where a subterm has a gap
// it is 0, since all of that subterm is stored as NaN.
func (f *filler) scaled(w write, b *block) (*cells, []float64) {
	c, numbers := f.pattern(w.pattern), f.product(w.product)
	switch {
	case b.incomplete:
	case w.pattern == none:
		return c, numbers
	case f.allOnes(w, b):
		return c, numbers[:len(c.rows)]
	}
	values := slices.Grow(f.scratch[:0], len(c.rows))[:len(c.rows)]
	for i, row := range c.rows {
		values[i] = numbers[row]
	}
	if f.scratch = values; !c.unit {
		floats.Mul(values, c.values)
	}
	for i := 0; b.incomplete && i < len(values); i++ {
		if b.hasGap(&f.plan.subterms[w.subterm], int(c.rows[i])) {
			values[i] = 0
		}
	}
	return c, values
}

// count returns the number of the block's non-zero cells.
func (f *filler) count(b *block) (n int) {
	for _, w := range f.plan.writes {
		n += f.countWrite(w, b)
	}
	b.eachGap(f.plan, func(_ int, s *subterm) { n += s.End - s.Start })
	return n
}

// countColumns adds the number of the block's non-zero cells in each column to counts.
// It returns their total.
func (f *filler) countColumns(counts []int, b *block) (n int) {
	for _, w := range f.plan.writes {
		counts, cells := counts[w.column:], f.countWrite(w, b)
		if n += cells; w.pattern == none {
			counts[0] += cells
			continue
		}
		c, values := f.scaled(w, b)
		for i, j := range c.columns[:len(values)] {
			if values[i] != 0 {
				counts[j]++
			}
		}
	}
	b.eachGap(f.plan, func(_ int, s *subterm) {
		for j := s.Start; j < s.End; j++ {
			counts[j]++
			n++
		}
	})
	return n
}

func (f *filler) countWrite(w write, b *block) (n int) {
	_, values := f.scaled(w, b)
	if f.allOnes(w, b) {
		return len(values)
	}
	for _, v := range values {
		if v != 0 {
			n++
		}
	}
	return n
}

// placeRows stores the block's cells row by row in out, from start on. It sets
// ends to where each row's end, and returns the last of those.
func (f *filler) placeRows(out *compressed, ends []int, start int, b *block) int {
	clear(ends)
	for _, w := range f.plan.writes {
		c, values := f.scaled(w, b)
		for i, row := range c.rows {
			if values[i] != 0 {
				ends[row]++
			}
		}
	}
	b.eachGap(f.plan, func(row int, s *subterm) { ends[row] += s.End - s.Start })
	next, end := ends, start
	for row, count := range ends {
		next[row], end = end, end+count
	}
	indexes, stored := out.indexes, out.values
	for _, w := range f.plan.writes {
		c, values := f.scaled(w, b)
		for i, row := range c.rows {
			if at := next[row]; values[i] != 0 {
				next[row], indexes[at], stored[at] = at+1, w.column+int(c.columns[i]), values[i]
			}
		}
	}
	b.eachGap(f.plan, func(row int, s *subterm) {
		for j := s.Start; j < s.End; j++ {
			at := next[row]
			next[row], indexes[at], stored[at] = at+1, j, math.NaN()
		}
	})
	return end
}

// sortRows puts the cells of some rows in order of column.
func (c *compressed) sortRows(start int, ends []int) {
	for _, end := range ends {
		if columns := c.indexes[start:end]; !slices.IsSorted(columns) {
			sort.Sort(rowCells{columns, c.values[start:end]})
		}
		start = end
	}
}

type rowCells struct {
	columns []int
	values  []float64
}

func (r rowCells) Len() int           { return len(r.columns) }
func (r rowCells) Less(i, j int) bool { return r.columns[i] < r.columns[j] }

func (r rowCells) Swap(i, j int) {
	r.columns[i], r.columns[j] = r.columns[j], r.columns[i]
	r.values[i], r.values[j] = r.values[j], r.values[i]
}

// placeColumns stores each column's cells from next[column] on, and advances
// that. The block's rows are numbered from firstRow.
func (f *filler) placeColumns(out *compressed, next []int, firstRow int, b *block) {
	if b.incomplete {
		f.placeColumnsWithGaps(out, next, firstRow, b)
		return
	}
	for _, w := range f.plan.writes {
		if c, values := f.scaled(w, b); w.pattern == none {
			next[w.column] = storeColumn(out.indexes, out.values, next[w.column], firstRow, values)
		} else {
			scatter(out, next[w.column:], firstRow, c, values)
		}
	}
}

//go:noinline
func storeColumn(indexes []int, stored []float64, at, firstRow int, values []float64) int {
	for row, v := range values {
		if v != 0 {
			indexes[at], stored[at] = firstRow+row, v
			at++
		}
	}
	return at
}

//go:noinline
func scatter(out *compressed, next []int, firstRow int, c *cells, values []float64) {
	rows, columns, indexes, stored := c.rows[:len(values)], c.columns[:len(values)], out.indexes, out.values
	for i, v := range values {
		if at := next[columns[i]]; v != 0 {
			next[columns[i]], indexes[at], stored[at] = at+1, firstRow+int(rows[i]), v
		}
	}
}

// placeColumnsWithGaps goes by way of rows, since the gaps of a column lie among its other cells.
func (f *filler) placeColumnsWithGaps(out *compressed, next []int, firstRow int, b *block) {
	cells := f.count(b)
	byRow, k := compressed{make([]int, b.rows), make([]int, cells), make([]float64, cells)}, 0
	f.placeRows(&byRow, byRow.starts, 0, b)
	for row, end := range byRow.starts {
		for ; k < end; k++ {
			j := byRow.indexes[k]
			out.indexes[next[j]], out.values[next[j]] = firstRow+row, byRow.values[k]
			next[j]++
		}
	}
}
