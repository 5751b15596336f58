package within

import (
	"math"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/sparse"
)

// block is the Cholesky factor of the part of S for some consecutive columns.
// Its variables are their effects, counted from the first.
type block struct {
	columns     []reducedColumn
	start, size int

	pattern   *sparse.Pattern
	factor    *sparse.Matrix
	redundant []int // the positions of the effects that the others determine, which are held at zero
	stale     bool  // whether the weights have changed since it was factored
}

// newBlock factors a block of an unweighted system, or returns nil if that is beyond the budget.
func (s *System) newBlock(columns []reducedColumn) *block {
	last := columns[len(columns)-1]
	b := &block{columns: columns, start: columns[0].start}
	b.size = last.start + s.shape.Factors[last.factor].Groups - b.start
	mostWork := s.budget.work + s.budget.workPerRow*float64(s.rows.Len)

	lower, ok := s.schur(b, mostWork)
	if !ok {
		return nil
	}
	graph := sparse.Graph{Widths: make([]int32, b.size)}
	for i, row := range lower {
		graph.Widths[i] = 1
		for _, j := range row.columns {
			if int(j) != i {
				graph.Edges = append(graph.Edges, sparse.Edge{A: int32(i), B: j})
			}
		}
	}
	var err error
	if b.pattern, err = sparse.Analyze(graph, s.budget.cells); err != nil || b.pattern.Work() > mostWork {
		return nil
	}
	b.factor = b.pattern.NewMatrix()
	b.fill(lower)
	b.redundant = b.factor.FactorSemidefinite(s.floors(b))
	return b
}

// floors returns the pivot at each position below which an effect is redundant. The
// rounding in a pivot comes from its own group, and from all that are linked to it.
// One effect in each component is known to be redundant, and is not left to that test.
func (s *System) floors(b *block) []float64 {
	const ownShare, shareOfAll = 1e-9, 1e-13
	floors := make([]float64, b.size)
	for i := range floors {
		floors[b.pattern.Position(i)] = ownShare*s.squares[b.start+i] + shareOfAll*float64(s.rows.Len)
	}
	for _, c := range b.columns {
		if s.sharesConstant(c) {
			for _, g := range s.linksOf(s.rows.Lead, c.factor).firstGroups() {
				floors[b.pattern.Position(c.start-b.start+g)] = math.Inf(1)
			}
		}
	}
	return floors
}

// refactor factors a block for new weights. Those may differ so much that rounding
// leaves a pivot negative. A little is added to the diagonal against that, which the
// iterations make up for.
func (s *System) refactor(b *block) {
	lower, _ := s.schur(b, math.Inf(1))
	floors := make([]float64, b.size)
	for _, position := range b.redundant {
		floors[position] = math.Inf(1)
	}
	for _, ridge := range []float64{1e-14, 1e-11, 1e-8, 1e-4, 1} {
		b.fill(lower)
		for i := range b.size {
			position := b.pattern.Position(i)
			b.factor.Values[b.pattern.Cell(position, position)] += ridge * s.squares[b.start+i]
		}
		if len(b.factor.FactorSemidefinite(floors)) == len(b.redundant) {
			break
		}
	}
	b.stale = false
}

func (b *block) fill(lower []sparseRow) {
	clear(b.factor.Values)
	for i, row := range lower {
		position := b.pattern.Position(i)
		for k, j := range row.columns {
			b.factor.Values[b.pattern.Cell(position, b.pattern.Position(int(j)))] = row.values[k]
		}
	}
}

// solve sets the block's part of z from that of r.
func (b *block) solve(z, r []Quad) {
	ordered := dense.New(b.size, Lanes)
	for i := range b.size {
		copy(ordered.Row(b.pattern.Position(i)), r[b.start+i][:])
	}
	b.factor.Forward(ordered)
	b.factor.Backward(ordered)
	for i := range b.size {
		copy(z[b.start+i][:], ordered.Row(b.pattern.Position(i)))
	}
}
