package modelcols

import (
	"iter"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/stage/eval"
)

// Stream is [Build] a stretch at a time: it yields the columns of consecutive
// rows, in memory that does not grow with the table. Lags and leads reach
// across the stretches. Each is the caller's to keep.
func Stream(design *apply.Design, data frame.Source, opts ...Option) iter.Seq2[*Columns, error] {
	return func(yield func(*Columns, error) bool) {
		for outputs, err := range StreamAll([]*apply.Design{design}, data, opts...) {
			if !yield(only(outputs, err)) {
				return
			}
		}
	}
}

// StreamAll is [Stream] for several designs, which keep the same rows.
func StreamAll(designs []*apply.Design, data frame.Source, opts ...Option) iter.Seq2[[]*Columns, error] {
	const cellsAtOnce = 1 << 21
	return func(yield func([]*Columns, error) bool) {
		p, err := compileWith(data, opts, designs...)
		if err != nil {
			yield(nil, err)
			return
		}
		size := max(1, min(cellsAtOnce, p.maxCells)/max(1, p.width()))
		build := func(rows eval.Rows) ([]*Columns, error) { return buildDense(p, rows, nil, newMatrix) }
		stream(p.program.Windows(data), size, build, yield)
	}
}

// StreamSparse yields the columns of consecutive rows in small sparse blocks,
// on one core. A block may have had all its rows dropped, and is reused for the next.
func StreamSparse(design *apply.Design, data frame.Source, opts ...Option) iter.Seq2[*Output[*SparseBlock], error] {
	return func(yield func(*Output[*SparseBlock], error) bool) {
		p, err := compileWith(data, opts, design)
		if err != nil {
			yield(nil, err)
			return
		}
		size := p.sparseBlockRows()
		builder := newSparseBuilder(p, size)
		build := func(rows eval.Rows) (out *Output[*SparseBlock], err error) {
			err = parallel.Protect(func() error {
				out, err = builder.build(rows)
				return err
			})
			return out, err
		}
		stream(p.program.Windows(data), size, build, yield)
	}
}

// stream yields what build makes of each piece of the windows, up to the first error.
func stream[T any](windows iter.Seq2[eval.Rows, error], size int, build func(eval.Rows) (T, error), yield func(T, error) bool) {
	for rows, err := range windows {
		if err != nil {
			var nothing T
			yield(nothing, err)
			return
		}
		for i := range rows.Pieces(size) {
			built, err := build(rows.Piece(i, size))
			if !yield(built, err) || err != nil {
				return
			}
		}
	}
}
