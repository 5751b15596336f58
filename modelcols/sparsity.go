package modelcols

import (
	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/term"
)

// Sparsity says how many non-zero cells there can be in a row of a matrix, if the row
// has no missing value.
type Sparsity struct {
	// Dense lists the columns that involve no categorical factor, in order.
	// Any row may have a value in each.
	Dense []int
	// MostCells bounds the cells that a row has in the other columns.
	MostCells int
	// MeanCells is how many it has on average, if every combination of levels
	// is as common as any other. A factor of 100 levels in effects coding gives
	// its last level 99 cells, but has a mean just under 2.
	MeanCells float64
}

// SparsityOf returns the sparsity of the matrices with a layout. It needs no data.
func SparsityOf(layout *apply.Layout) Sparsity {
	if layout == nil {
		return Sparsity{}
	}
	factorIndex := make(map[string]int)
	for i, f := range layout.Factors() {
		factorIndex[term.Key(f)] = i
	}
	return compileMatrix(nil, layout, factorIndex).sparsity()
}

func (m *matrixPlan) sparsity() Sparsity {
	// A pattern's cells in a row are the product of those of its factors.
	most := make([]int, len(m.patterns))
	mean := make([]float64, len(m.patterns))
	for i, p := range m.patterns {
		most[i] = p.contrast.mostCells
		mean[i] = p.contrast.meanCells
		if p.earlier != none {
			most[i] *= most[p.earlier]
			mean[i] *= mean[p.earlier]
		}
	}
	denseWrites, rest := m.split()
	s := Sparsity{Dense: columnsOf(denseWrites)}
	for _, w := range rest.writes {
		s.MostCells += most[w.pattern]
		s.MeanCells += mean[w.pattern]
	}
	return s
}

// split returns the writes that involve no categorical factor, and the rest of the matrix.
func (m *matrixPlan) split() (dense []write, rest selection) {
	rest.inOrder = m.inOrder
	for _, w := range m.writes {
		if w.pattern == none {
			dense = append(dense, w)
			continue
		}
		rest.writes = append(rest.writes, w)
		if n := len(rest.subterms); n == 0 || rest.subterms[n-1] != w.subterm {
			rest.subterms = append(rest.subterms, w.subterm)
		}
	}
	return dense, rest
}

func columnsOf(writes []write) []int {
	var columns []int
	for _, w := range writes {
		columns = append(columns, w.column)
	}
	return columns
}
