package modelcols

import (
	"math"
	"slices"
	"sort"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/internal/eval"
	"github.com/termwise/termwise/internal/hugepage"
	"github.com/termwise/termwise/internal/parallel"
)

// sparseSink gathers the non-zero cells of each segment, to be joined once
// their number is known.
type sparseSink struct {
	settings
	plan     *matrixPlan
	inOrder  bool // whether the writes give each row's cells left to right
	segments []sparseRows
	stored   atomic.Int64
}

type sparseRows struct {
	ends    []int // of each row's cells
	columns []int32
	values  []float64
}

// newSparseSink gives the segments room in shared huge pages. One that has
// more than a few cells a row outgrows its share, and moves.
func newSparseSink(s settings, m *matrixPlan, w *eval.Window) *sparseSink {
	const usualCells = 8
	sink := &sparseSink{settings: s, plan: m, segments: make([]sparseRows, w.Segments(eval.SegmentRows))}
	sink.maxCells, sink.inOrder = max(0, s.maxCells/sparseCellCost), m.densestRow() <= len(m.subterms)
	perRow := min(m.densestRow(), usualCells, sink.maxCells/max(w.Hi, 1))
	ends, columns, values := hugepage.Uncleared[int](w.Hi), hugepage.Uncleared[int32](w.Hi*perRow), hugepage.Uncleared[float64](w.Hi*perRow)
	for i := range sink.segments {
		lo, hi := w.Segment(i, eval.SegmentRows)
		sink.segments[i] = sparseRows{ends[lo:lo:hi], columns[lo*perRow : lo*perRow : hi*perRow], values[lo*perRow : lo*perRow : hi*perRow]}
	}
	return sink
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
	out.columns, out.values = slices.Grow(out.columns, end-start)[:end], slices.Grow(out.values, end-start)[:end]
	f.place(out, next, b)
	for row := 0; row < len(next) && (b.incomplete || !s.inOrder); row++ {
		end := next[row]
		if columns := out.columns[start:end]; !slices.IsSorted(columns) {
			sort.Sort(rowCells{columns, out.values[start:end]})
		}
		start = end
	}
	return nil
}

// scaled returns the value of each cell of a write. Where a subterm has a gap
// it is 0, since all of that subterm is stored as NaN.
func (f *filler) scaled(w write, b *block) (*cells, []float64) {
	c, numbers := f.pattern(w.pattern), f.product(w.product)
	if w.pattern == none && !b.incomplete {
		return c, numbers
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

func (f *filler) count(counts []int, b *block) {
	for _, w := range f.plan.writes {
		c, values := f.scaled(w, b)
		for i, row := range c.rows {
			if values[i] != 0 {
				counts[row]++
			}
		}
	}
	b.eachGap(f.plan, func(row int, s *subterm) { counts[row] += s.End - s.Start })
}

// place stores each row's cells from next[row] on, and advances that.
func (f *filler) place(out *sparseRows, next []int, b *block) {
	for _, w := range f.plan.writes {
		c, values := f.scaled(w, b)
		for i, row := range c.rows {
			if at := next[row]; values[i] != 0 {
				next[row], out.columns[at], out.values[at] = at+1, int32(w.column)+c.columns[i], values[i]
			}
		}
	}
	b.eachGap(f.plan, func(row int, s *subterm) {
		for j := s.Start; j < s.End; j++ {
			at := next[row]
			next[row], out.columns[at], out.values[at] = at+1, int32(j), math.NaN()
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

// totals returns how many rows and cells come before each segment, and in all.
func (s *sparseSink) totals() (rows, cells []int) {
	rows, cells = make([]int, len(s.segments)+1), make([]int, len(s.segments)+1)
	for i, segment := range s.segments {
		rows[i+1], cells[i+1] = rows[i]+len(segment.ends), cells[i]+len(segment.values)
	}
	return rows, cells
}

func (s *sparseSink) byRow() compressed {
	rows, cells := s.totals()
	c := newCompressed(rows[len(s.segments)], cells[len(s.segments)])
	parallel.Shares(len(s.segments), parallel.Workers(len(s.segments)), func(_, i int) {
		segment, indexes := s.segments[i], c.indexes[cells[i]:]
		for row, end := range segment.ends {
			c.starts[rows[i]+row+1] = cells[i] + end
		}
		for k, j := range segment.columns {
			indexes[k] = int(j)
		}
		copy(c.values[cells[i]:], segment.values)
	})
	return c
}

// byColumn is a counting sort, in which each worker has its own stretch of every column.
func (s *sparseSink) byColumn() compressed {
	rows, cells := s.totals()
	c := newCompressed(s.plan.width, cells[len(s.segments)])
	next := make([][]int, parallel.Workers(min(len(s.segments), len(c.values)/(s.plan.width+1))))
	for worker := range next {
		next[worker] = make([]int, s.plan.width)
	}
	parallel.Shares(len(s.segments), len(next), func(worker, i int) {
		for _, j := range s.segments[i].columns {
			next[worker][j]++
		}
	})
	for j := range s.plan.width {
		c.starts[j+1] = c.starts[j]
		for _, own := range next {
			own[j], c.starts[j+1] = c.starts[j+1], c.starts[j+1]+own[j]
		}
	}
	parallel.Shares(len(s.segments), len(next), func(worker, i int) {
		segment, own, k := s.segments[i], next[worker], 0
		for row, end := range segment.ends {
			for ; k < end; k++ {
				at := own[segment.columns[k]]
				own[segment.columns[k]], c.indexes[at], c.values[at] = at+1, rows[i]+row, segment.values[k]
			}
		}
	})
	return c
}
