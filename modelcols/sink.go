package modelcols

import (
	"slices"

	"github.com/termwise/termwise/internal/machine/hugepage"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// sink takes the blocks of one output, which has room for every row of the window.
//
// How many rows a segment keeps is known only once it is evaluated. So each
// writes from its own first row on, and the gaps are closed afterwards.
type sink interface {
	// put writes the rows of b, which are in the given segment, from row at on.
	put(b *block, segment, at int) error
	// move moves n rows up.
	move(to, from, n int)
}

// run evaluates w into the sinks, on all cores. cells is how many a row takes in them.
func (p *plan) run(w *eval.Window, segmentRows, cells int, sinks []sink) (rowSet, error) {
	rows := rowSet{start: w.Start + w.Lo, end: w.Start + w.Hi}
	segments := w.Segments(segmentRows)
	blocks := make([]*block, parallel.Workers(segments))
	room := min(p.blockRows(cells), w.Hi-w.Lo)
	fill := func(worker, segment int) (dropped []int, err error) {
		if blocks[worker] == nil {
			blocks[worker] = p.newBlock(room)
		}
		start, end := w.Segment(segment, segmentRows)
		for lo := start; lo < end; lo += room {
			at := lo - w.Lo - len(dropped)
			if dropped, err = blocks[worker].load(w, lo, min(lo+room, end), dropped); err != nil {
				return nil, err
			}
			for _, s := range sinks {
				if err := s.put(blocks[worker], segment, at); err != nil {
					return nil, err
				}
			}
		}
		return dropped, nil
	}
	closeGap := func(segment int, dropped []int) error {
		if start, end := w.Segment(segment, segmentRows); len(rows.dropped) > 0 {
			for _, s := range sinks {
				s.move(start-w.Lo-len(rows.dropped), start-w.Lo, end-start-len(dropped))
			}
		}
		rows.dropped = append(rows.dropped, dropped...)
		return nil
	}
	err := parallel.Ordered(segments, len(blocks), fill, closeGap)
	return rows, err
}

// denseSegmentRows makes segments of a few huge pages, so that cores seldom
// wait on one page, and a short, wide matrix is still shared among them.
func denseSegmentRows(width int) int {
	const cells = 1 << 20
	return min(max(cells/max(width, 1), 16), 4*eval.SegmentRows)
}

// denseSink fills a row-major matrix.
type denseSink[T float64 | float32] struct {
	plan *matrixPlan
	data []T
}

func newDenseSink[T float64 | float32](m *matrixPlan, rows int) *denseSink[T] {
	return &denseSink[T]{plan: m, data: hugepage.Uncleared[T](rows * m.width)}
}

func (s *denseSink[T]) put(b *block, _, at int) error {
	dst := s.data[at*s.plan.width : (at+b.rows)*s.plan.width]
	clear(dst)
	fillDense(dst, b, s.plan)
	return nil
}

func (s *denseSink[T]) move(to, from, n int) {
	copy(s.data[to*s.plan.width:], s.data[from*s.plan.width:(from+n)*s.plan.width])
}

// sideSink fills all of a design's output but its predictors.
type sideSink struct {
	plan      *designPlan
	response  *denseSink[float64] // or nil
	auxiliary []Auxiliary
}

func newSideSink(d *designPlan, rows int) *sideSink {
	s := &sideSink{plan: d}
	if d.response != nil {
		s.response = newDenseSink[float64](d.response, rows)
	}
	for _, a := range d.auxiliary {
		factors := make([]Values, len(a.factors))
		for i, operand := range a.term.Operands() {
			if continuous, ok := operand.(term.ContinuousTerm); ok {
				factors[i].Numbers = eval.NewBlock(term.Type{Width: continuous.Width()}, rows).Numbers
			} else {
				factors[i].Codes = make([]int32, rows)
			}
		}
		s.auxiliary = append(s.auxiliary, Auxiliary{a.term, factors})
	}
	return s
}

// eachValues visits the auxiliary values, with the plan's index of their factor.
func (s *sideSink) eachValues(visit func(v *Values, factor int)) {
	for i, a := range s.plan.auxiliary {
		for k, factor := range a.factors {
			visit(&s.auxiliary[i].Factors[k], factor)
		}
	}
}

func (s *sideSink) put(b *block, segment, at int) error {
	s.eachValues(func(v *Values, factor int) {
		for j, column := range b.values[factor].Numbers {
			copy(v.Numbers[j][at:at+b.rows], column)
		}
		if v.Codes != nil {
			copy(v.Codes[at:at+b.rows], b.values[factor].Codes)
		}
	})
	if s.response == nil {
		return nil
	}
	return s.response.put(b, segment, at)
}

func (s *sideSink) move(to, from, n int) {
	s.eachValues(func(v *Values, _ int) {
		for _, column := range v.Numbers {
			copy(column[to:], column[from:from+n])
		}
		if v.Codes != nil {
			copy(v.Codes[to:], v.Codes[from:from+n])
		}
	})
	if s.response != nil {
		s.response.move(to, from, n)
	}
}

// finish returns an output of the given rows, with the predictors beside those of s.
func finish[M any](s *sideSink, rows rowSet, predictors M) Output[M] {
	n := rows.len()
	s.eachValues(func(v *Values, _ int) {
		for j := range v.Numbers {
			v.Numbers[j] = v.Numbers[j][:n]
		}
		if v.Codes != nil {
			v.Codes = v.Codes[:n]
		}
	})
	out := Output[M]{Predictors: predictors, Auxiliary: s.auxiliary, rows: rows}
	if s.response != nil {
		out.Response = &Matrix{s.response.dense(n)}
	}
	return out
}

func (s *denseSink[T]) dense(rows int) dense[T] {
	return dense[T]{s.plan.shape(rows), slices.Clip(s.data[:rows*s.plan.width])}
}
