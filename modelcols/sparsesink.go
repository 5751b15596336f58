package modelcols

import (
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/termwise/termwise/internal/parallel"
)

// sparseSink gathers the non-zero cells of each segment, to be joined once
// their number is known.
type sparseSink struct {
	settings
	plan     *matrixPlan
	segments []sparseRows
	blocks   int // in a segment
	stored   atomic.Int64
}

type sparseRows struct {
	ends    []int // of each row's cells
	columns []int32
	values  []float64
}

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

func (s *sparseSink) move(to, from, n int) {}

// put sorts the block's cells by row: it counts each row's, then places them.
func (s *sparseSink) put(b *block, segment, _ int) error {
	out, f := &s.segments[segment], b.prepare(s.plan)
	first := len(out.ends)
	out.ends = append(out.ends, make([]int, b.rows)...)
	next := out.ends[first:]
	f.count(next, b)
	start := len(out.values)
	end := start
	for row, count := range next {
		next[row], end = end, end+count
	}
	if s.stored.Add(int64(end-start)) > int64(s.maxCells) {
		return s.tooManyCells("work in chunks")
	}
	if start == 0 { // the first block shows about how much room the segment needs
		room := end*min(s.blocks, 16) + end/2
		out.columns, out.values = make([]int32, 0, room), make([]float64, 0, room)
	}
	out.columns, out.values = slices.Grow(out.columns, end-start)[:end], slices.Grow(out.values, end-start)[:end]
	f.place(out, next, b)
	for _, end := range next {
		if columns := out.columns[start:end]; !slices.IsSorted(columns) {
			sort.Sort(rowCells{columns, out.values[start:end]})
		}
		start = end
	}
	return nil
}

// cell returns the value of cell i of a write, or 0 if its subterm has a gap
// in that row and so is NaN throughout.
func (c *cells) cell(i int, numbers []float64, b *block, s *subterm) float64 {
	row := int(c.rows[i])
	if b.incomplete && b.hasGap(s, row) {
		return 0
	}
	if c.unit {
		return numbers[row]
	}
	return numbers[row] * c.values[i]
}

func (f *filler) count(counts []int, b *block) {
	for _, w := range f.plan.writes {
		c, numbers, s := f.pattern(w.pattern), f.product(w.product), &f.plan.subterms[w.subterm]
		for i, row := range c.rows {
			if c.cell(i, numbers, b, s) != 0 {
				counts[row]++
			}
		}
	}
	b.eachGap(f.plan, func(row int, s *subterm) { counts[row] += s.End - s.Start })
}

// place stores each row's cells from next[row] on, and advances that.
func (f *filler) place(out *sparseRows, next []int, b *block) {
	store := func(row int, column int32, v float64) {
		out.columns[next[row]], out.values[next[row]] = column, v
		next[row]++
	}
	for _, w := range f.plan.writes {
		c, numbers, s := f.pattern(w.pattern), f.product(w.product), &f.plan.subterms[w.subterm]
		for i, row := range c.rows {
			if v := c.cell(i, numbers, b, s); v != 0 {
				store(int(row), int32(w.column)+c.columns[i], v)
			}
		}
	}
	b.eachGap(f.plan, func(row int, s *subterm) {
		for j := s.Start; j < s.End; j++ {
			store(row, int32(j), math.NaN())
		}
	})
}

type rowCells struct {
	columns []int32
	values  []float64
}

func (r rowCells) Len() int           { return len(r.columns) }
func (r rowCells) Less(i, j int) bool { return r.columns[i] < r.columns[j] }

func (r rowCells) Swap(i, j int) {
	r.columns[i], r.columns[j] = r.columns[j], r.columns[i]
	r.values[i], r.values[j] = r.values[j], r.values[i]
}

func (s *sparseSink) byRow(rows int) compressed {
	c := newCompressed(rows, int(s.stored.Load()))
	firstRows, firstCells := make([]int, len(s.segments)+1), make([]int, len(s.segments)+1)
	for i, segment := range s.segments {
		firstRows[i+1], firstCells[i+1] = firstRows[i]+len(segment.ends), firstCells[i]+len(segment.values)
	}
	copySegment := func(_, i int) (struct{}, error) {
		segment, indexes := s.segments[i], c.indexes[firstCells[i]:]
		for row, end := range segment.ends {
			c.starts[firstRows[i]+row+1] = firstCells[i] + end
		}
		for k, j := range segment.columns {
			indexes[k] = int(j)
		}
		copy(c.values[firstCells[i]:], segment.values)
		return struct{}{}, nil
	}
	_ = parallel.Ordered(len(s.segments), parallel.Workers(len(s.segments)), copySegment, func(int, struct{}) error { return nil })
	return c
}

func (s *sparseSink) byColumn() compressed {
	c := newCompressed(s.plan.width, int(s.stored.Load()))
	for _, segment := range s.segments {
		for _, j := range segment.columns {
			c.starts[j+1]++
		}
	}
	for j := range s.plan.width {
		c.starts[j+1] += c.starts[j]
	}
	next, row := slices.Clone(c.starts), 0
	for _, segment := range s.segments {
		k := 0
		for _, end := range segment.ends {
			for ; k < end; k++ {
				at := &next[segment.columns[k]]
				c.indexes[*at], c.values[*at] = row, segment.values[k]
				*at++
			}
			row++
		}
	}
	return c
}
