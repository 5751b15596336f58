package modelcols

import (
	"errors"
	"iter"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/stage/eval"
)

// Stream is [Build] a part at a time: it yields the columns of consecutive
// rows, in memory that does not grow with the table. Lags and leads reach
// across the parts. Each part is the caller's to keep.
func Stream(design *apply.Design, data frame.Source, opts ...Option) iter.Seq2[*Columns, error] {
	return func(yield func(*Columns, error) bool) {
		for parts, err := range StreamAll([]*apply.Design{design}, data, opts...) {
			if err != nil {
				yield(nil, err)
			} else if !yield(parts[0], nil) {
				return
			}
		}
	}
}

// StreamAll is [Stream] for several designs, which keep the same rows.
func StreamAll(designs []*apply.Design, data frame.Source, opts ...Option) iter.Seq2[[]*Columns, error] {
	const cellsPerPart = 1 << 21
	return func(yield func([]*Columns, error) bool) {
		p, err := compileFor(data, opts, designs...)
		if err != nil {
			yield(nil, err)
			return
		}
		size := max(1, min(cellsPerPart, p.maxCells)/max(1, p.width()))
		for w, err := range p.program.Windows(data) {
			if err != nil {
				yield(nil, err)
				return
			}
			for i := range w.Segments(size) {
				part := *w
				part.Lo, part.Hi = w.Segment(i, size)
				if outputs, err := buildDense(p, &part, nil, newMatrix); !yield(outputs, err) || err != nil {
					return
				}
			}
		}
	}
}

// Accumulator gathers something from rows, such as a sum or a factorization.
// A is the type that implements it.
type Accumulator[A any] interface {
	// Add takes in a block of rows, which may all have been dropped. The block
	// is reused after the call.
	Add(block *Columns) error
	// Merge takes in the rows that follow. other is not used again.
	Merge(other A) error
}

// Fold makes one pass over data on all cores, and never holds more than a few
// small blocks of the design matrix. Each stretch of rows goes to an
// accumulator from start, which may be called concurrently. These are merged
// in order, so the result does not depend on the number of cores.
func Fold[A Accumulator[A]](design *apply.Design, data frame.Source, start func() A, opts ...Option) (A, error) {
	var none A
	if start == nil {
		return none, errors.New("the function that makes accumulators is nil")
	}
	p, err := compileFor(data, opts, design)
	if err != nil {
		return none, err
	}
	total := start()
	var folders []*folder
	for w, err := range p.program.Windows(data) {
		if err != nil {
			return none, err
		}
		segments := w.Segments(eval.SegmentRows)
		workers := parallel.Workers(segments)
		for len(folders) < workers {
			folders = append(folders, p.newFolder())
		}
		fold := func(worker, segment int) (A, error) {
			part := start()
			return part, folders[worker].fold(w, segment, part.Add)
		}
		if err := parallel.Ordered(segments, workers, fold, func(_ int, part A) error { return total.Merge(part) }); err != nil {
			return none, err
		}
	}
	return total, nil
}

// folder builds blocks of columns in memory that it reuses, for one goroutine.
type folder struct {
	block      *block
	side       *sideSink
	predictors *denseSink[float64]
	dropped    []int
}

func (p *plan) newFolder() *folder {
	const cellsPerBlock = 1 << 19
	d := &p.designs[0]
	// Accumulators such as a QR do best on multiples of 256 rows, even beyond the cache.
	room := max(1, min((p.blockRows(p.width())+255)/256*256, cellsPerBlock/max(1, p.width())))
	return &folder{block: p.newBlock(room), side: newSideSink(d, room), predictors: newDenseSink[float64](d.predictors, room)}
}

func (f *folder) fold(w *eval.Window, segment int, add func(*Columns) error) (err error) {
	start, end := w.Segment(segment, eval.SegmentRows)
	for lo := start; lo < end; lo += f.block.room {
		hi := min(lo+f.block.room, end)
		if f.dropped, err = f.block.load(w, lo, hi, f.dropped[:0]); err != nil {
			return err
		}
		if err := errors.Join(f.side.put(f.block, segment, 0), f.predictors.put(f.block, segment, 0)); err != nil {
			return err
		}
		rows := rowSet{w.Start + lo, w.Start + hi, f.dropped}
		if err := add(new(finish(f.side, rows, newMatrix(f.predictors.dense(f.block.rows))))); err != nil {
			return err
		}
	}
	return nil
}
