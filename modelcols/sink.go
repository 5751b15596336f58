package modelcols

import (
	"slices"

	"github.com/termwise/termwise/internal/machine/hugepage"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// sink takes the blocks of one piece of an output, such as a matrix. It has
// room for every row, dropped or not.
//
// How many rows a segment keeps is known only once it is evaluated. So each
// writes from its own first row on, and the gaps are closed afterwards.
type sink interface {
	// put writes the rows of b.
	put(b *block, at place) error
	// move moves n rows up.
	move(to, from, n int)
	// finish gives the output its number of rows. A sink of one block may then be used again.
	finish(rows int)
}

// place is where a block goes: its segment, and its first row in the output.
type place struct{ segment, row int }

// sinks is the sink that hands each block to several others.
type sinks []sink

func (all sinks) put(b *block, at place) error {
	for _, s := range all {
		if err := s.put(b, at); err != nil {
			return err
		}
	}
	return nil
}

func (all sinks) move(to, from, n int) {
	for _, s := range all {
		s.move(to, from, n)
	}
}

func (all sinks) finish(rows int) {
	for _, s := range all {
		s.finish(rows)
	}
}

// form makes a matrix of type M, and the sink that fills it.
type form[M any] func(m *matrixPlan) (M, sink)

// space is the memory that outputs are to have.
type space struct {
	rows   int
	advice *hugepage.Advice // or nil, for memory that is reused
}

// newOutput returns the output of a design, and the sink that fills it. The
// predictors and the parts take the given form.
func newOutput[M any](d *designPlan, in space, newMatrix form[M]) (*Output[M], sinks) {
	out := new(Output[M])
	var all sinks
	add := func(m *matrixPlan) M {
		matrix, s := newMatrix(m)
		all = append(all, s)
		return matrix
	}
	out.Predictors = add(d.predictors)
	if d.response != nil {
		out.Response = new(Matrix)
		all = append(all, newDenseSink(&out.Response.dense, d.response, in, nil))
	}
	for _, a := range d.auxiliary {
		values := make([]Values, len(a.factors))
		for k, operand := range a.term.Operands() {
			if a.factors[k] != none {
				all = append(all, newValuesSink(&values[k], a.factors[k], operand, in))
			}
		}
		var parts []M
		for _, m := range a.parts {
			parts = append(parts, add(m))
		}
		out.Auxiliary = append(out.Auxiliary, Auxiliary{Term: a.term, Factors: values})
		out.parts = append(out.parts, parts)
	}
	return out, all
}

// filledSegment is the rows that one task writes into a sink.
type filledSegment struct {
	number  int
	start   int // among the rows of the output, were none dropped
	rows    int // dropped or not
	dropped []int
}

// fill evaluates rows into a sink, on all cores.
func (p *plan) fill(out sink, rows eval.Rows, segmentRows, blockRows int) (rowSet, error) {
	kept := rowSet{start: rows.First(), end: rows.First() + rows.Len()}
	room := min(blockRows, rows.Len())
	driver := eval.Driver[*block, *filledSegment]{
		SegmentRows: segmentRows,
		BlockRows:   room,
		NewWorker:   func() *block { return p.newBlock(room) },
		Start: func(segment eval.Rows) (*filledSegment, error) {
			start := segment.Lo - rows.Lo
			return &filledSegment{number: start / segmentRows, start: start, rows: segment.Len()}, nil
		},
		Add: func(b *block, s *filledSegment, part eval.Rows) error {
			if err := b.load(part); err != nil {
				return err
			}
			at := place{segment: s.number, row: part.Lo - rows.Lo - len(s.dropped)}
			s.dropped = append(s.dropped, b.dropped...)
			return out.put(b, at)
		},
		Collect: func(s *filledSegment) error {
			if gap := len(kept.dropped); gap > 0 {
				out.move(s.start-gap, s.start, s.rows-len(s.dropped))
			}
			kept.dropped = append(kept.dropped, s.dropped...)
			return nil
		},
	}
	err := driver.Run(eval.Only(rows))
	return kept, err
}

// denseSink fills a row-major matrix.
type denseSink[T float64 | float32] struct {
	plan *matrixPlan
	data []T
	out  *dense[T]
}

// newDenseSink returns the sink for out. Its cells go in data, unless that is nil.
func newDenseSink[T float64 | float32](out *dense[T], m *matrixPlan, in space, data []T) *denseSink[T] {
	if data == nil {
		data = hugepage.Uncleared[T](in.advice, in.rows*m.width)
	}
	out.shape = m.shape()
	return &denseSink[T]{plan: m, data: data[:in.rows*m.width], out: out}
}

func (s *denseSink[T]) put(b *block, at place) error {
	width := s.plan.width
	fillDense(s.data[at.row*width:(at.row+b.rows)*width], b, s.plan)
	return nil
}

func (s *denseSink[T]) move(to, from, n int) {
	width := s.plan.width
	copy(s.data[to*width:], s.data[from*width:(from+n)*width])
}

func (s *denseSink[T]) finish(rows int) {
	s.out.rows = rows
	s.out.data = slices.Clip(s.data[:rows*s.plan.width])
}

// valuesSink copies the values of one operand of a non-matrix term.
type valuesSink struct {
	factor int
	data   Values
	out    *Values
}

func newValuesSink(out *Values, factor int, operand term.Term, in space) *valuesSink {
	s := &valuesSink{factor: factor, out: out}
	continuous, ok := operand.(term.ContinuousTerm)
	if !ok {
		s.data.Codes = hugepage.Uncleared[int32](in.advice, in.rows)
		return s
	}
	for range continuous.Width() {
		s.data.Numbers = append(s.data.Numbers, hugepage.Uncleared[float64](in.advice, in.rows))
	}
	return s
}

func (s *valuesSink) put(b *block, at place) error {
	values := &b.values[s.factor]
	for j, column := range values.Numbers {
		copy(s.data.Numbers[j][at.row:], column)
	}
	if values.Codes != nil {
		copy(s.data.Codes[at.row:], values.Codes)
	}
	return nil
}

func (s *valuesSink) move(to, from, n int) {
	for _, column := range s.data.Numbers {
		copy(column[to:], column[from:from+n])
	}
	if s.data.Codes != nil {
		copy(s.data.Codes[to:], s.data.Codes[from:from+n])
	}
}

func (s *valuesSink) finish(rows int) {
	s.out.Numbers = s.out.Numbers[:0]
	for _, column := range s.data.Numbers {
		s.out.Numbers = append(s.out.Numbers, slices.Clip(column[:rows]))
	}
	if s.data.Codes != nil {
		s.out.Codes = slices.Clip(s.data.Codes[:rows])
	}
}
