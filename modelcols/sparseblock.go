package modelcols

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// SparseBlock is some rows of a design matrix, in two pieces. The columns that
// involve no categorical factor are [SparseBlock.Dense], and the cells of the
// others are in compressed rows. It is a [mat.Matrix].
//
// Its slices may be views of the data or of each other, so do not modify them.
type SparseBlock struct {
	shape
	denseColumns []int
	dense        [][]float64
	compressed[int32]
}

// Dense returns the columns that [SparsityOf] lists as dense, and a slice of values for each.
func (b *SparseBlock) Dense() (columns []int, values [][]float64) { return b.denseColumns, b.dense }

// Raw returns the cells of the other columns that are not zero. Row i has
// values[k] in columns[k] for each k from starts[i] up to starts[i+1], with the
// columns in increasing order.
func (b *SparseBlock) Raw() (starts, columns []int32, values []float64) {
	return b.starts, b.indexes, b.values
}

// At returns the value in row i and column j.
func (b *SparseBlock) At(i, j int) float64 {
	b.check(i, j)
	if k, isDense := slices.BinarySearch(b.denseColumns, j); isDense {
		return b.dense[k][i]
	}
	return b.at(i, j)
}

// T returns the transpose, without a copy.
func (b *SparseBlock) T() mat.Matrix { return mat.Transpose{Matrix: b} }

// DoRowNonZero calls fn on the cells of row i that are not zero: first on
// those in the dense columns, then on the others.
func (b *SparseBlock) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	for k, j := range b.denseColumns {
		if v := b.dense[k][i]; v != 0 {
			fn(i, j, v)
		}
	}
	for k := b.starts[i]; k < b.starts[i+1]; k++ {
		fn(i, int(b.indexes[k]), b.values[k])
	}
}

// RowDot returns row i times coef, which has an element per column. The result
// does not depend on the other rows of the block, nor on the processor.
func (b *SparseBlock) RowDot(i int, coef []float64) float64 {
	sum := 0.0
	for k, j := range b.denseColumns {
		sum += float64(b.dense[k][i] * coef[j]) // the conversion forbids a fused multiply-add
	}
	return b.addCompressed(sum, i, coef)
}

// MulVecTo sets dst[i] to [SparseBlock.RowDot] for every row i.
func (b *SparseBlock) MulVecTo(dst, coef []float64) {
	dst = dst[:b.rows]
	clear(dst)
	for k, j := range b.denseColumns {
		c := coef[j]
		for i, v := range b.dense[k][:len(dst)] {
			dst[i] += float64(v * c)
		}
	}
	if len(b.values) == 0 {
		return
	}
	for i, sum := range dst {
		dst[i] = b.addCompressed(sum, i, coef)
	}
}

func (b *SparseBlock) addCompressed(sum float64, i int, coef []float64) float64 {
	for k := b.starts[i]; k < b.starts[i+1]; k++ {
		sum += float64(b.values[k] * coef[b.indexes[k]])
	}
	return sum
}

// String is as for [Matrix].
func (b *SparseBlock) String() string { return describe(b, b.shape) }

// sparseBlockRows returns the rows of a sparse block. Its usual cells fit the
// cache, and the most that it can have fit in some tens of megabytes.
func (p *plan) sparseBlockRows() int {
	const mostCells = 1 << 22
	usual, most := 0, 0
	for _, m := range p.designs[0].formed() {
		s := m.sparsity()
		usual += len(s.Dense) + int(math.Ceil(s.MeanCells))
		most += len(s.Dense) + s.MostCells
	}
	if p.policy == Keep { // a missing factor fills all its columns
		most = p.width()
	}
	return max(1, min(p.blockRows(usual+p.designs[0].responseWidth()), mostCells/max(1, most)))
}

func newSparseBuilder(p *plan, rows int) *builder[*SparseBlock] {
	return newBuilder(p, rows, func(m *matrixPlan) (*SparseBlock, sink) {
		s := newSparseBlockSink(m, rows)
		return s.out, s
	})
}

// sparseBlockSink takes one block at a time.
type sparseBlockSink struct {
	plan        *matrixPlan
	denseWrites []write
	rest        selection
	placer      rowPlacer[int32]
	gapped      [][]float64 // by dense write: a copy of its values, with the gaps
	out         *SparseBlock
}

func newSparseBlockSink(m *matrixPlan, rows int) *sparseBlockSink {
	s := &sparseBlockSink{plan: m}
	s.denseWrites, s.rest = m.split()
	s.gapped = make([][]float64, len(s.denseWrites))
	s.out = &SparseBlock{
		shape:        m.shape(),
		denseColumns: columnsOf(s.denseWrites),
		dense:        make([][]float64, len(s.denseWrites)),
		compressed:   compressed[int32]{starts: make([]int32, rows+1)},
	}
	return s
}

func (s *sparseBlockSink) put(b *block, _ place) error {
	f := b.prepare(s.plan, nil)
	for k, w := range s.denseWrites {
		s.out.dense[k] = f.product(w.product)
		if b.incomplete {
			s.markGaps(k, b)
		}
	}

	out := &s.out.compressed
	out.starts = out.starts[:b.rows+1]
	ends := out.starts[1:]
	cells := s.placer.locate(ends, 0, f, s.rest)
	out.indexes = slices.Grow(out.indexes[:0], cells)[:cells]
	out.values = slices.Grow(out.values[:0], cells)[:cells]
	s.placer.place(out, ends, f, s.rest)
	return nil
}

// markGaps makes dense column k NaN wherever its subterm has a gap. The
// product itself is NaN only where its own column of a factor is.
func (s *sparseBlockSink) markGaps(k int, b *block) {
	values := append(s.gapped[k][:0], s.out.dense[k]...)
	for row := range values {
		if b.hasGap(s.denseWrites[k].subterm, row) {
			values[row] = math.NaN()
		}
	}
	s.gapped[k] = values
	s.out.dense[k] = values
}

func (s *sparseBlockSink) move(to, from, n int) {}

func (s *sparseBlockSink) finish(rows int) { s.out.rows = rows }
