package absorbfit

import (
	"cmp"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/within"
)

// keptCells bounds the cells of the predictors that a GLM keeps in memory. With
// more, it builds them again from the data in each pass.
const keptCells = 1 << 24

// sample is the rows of a GLM, which it passes over many times. They are numbered
// from 0 in the table's order, without those that have a missing value.
type sample struct {
	problem
	frame *fit.Frame
	basis within.Basis
	len   int

	// blocks has all but the predictors, and those too if isWhole.
	blocks  []keptBlock
	isWhole bool
	missing []int // the table's numbers of the rows that are left out, in order
	places  census
}

type keptBlock struct {
	block
	top int // the number of its first row; that in the table, until all are read
}

// reading is the tally of the first pass.
type reading struct {
	reader    reader
	mostCells int
	blocks    []keptBlock
	missing   []int
	places    census
}

func (r *reading) Add(m *fit.Matrices) error {
	r.places.addPlaces(m)
	start, end := m.RowRange()
	if m.Dropped() > 0 {
		kept := m.Rows()
		for row := start; row < end; row++ {
			if len(kept) > 0 && kept[0] == row {
				kept = kept[1:]
			} else {
				r.missing = append(r.missing, row)
			}
		}
	}
	if m.Len() == 0 {
		return nil
	}
	b, err := r.reader.read(m)
	if err != nil {
		return err
	}
	clone := block{
		Rows:      b.cloneRows(),
		y:         slices.Clone(b.y),
		offset:    slices.Clone(b.offset),
		precision: slices.Clone(b.precision),
		counts:    slices.Clone(b.counts),
		trials:    slices.Clone(b.trials),
		clusters:  cloneEach(b.clusters),
	}
	if x := b.matrices[0]; end*x.Cols <= r.mostCells {
		clone.matrices = []dense.Matrix{x.Clone()}
	}
	r.blocks = append(r.blocks, keptBlock{block: clone, top: start})
	return nil
}

func (r *reading) Merge(other *reading) error {
	r.blocks = append(r.blocks, other.blocks...)
	r.missing = append(r.missing, other.missing...)
	r.places.merge(other.places)
	return nil
}

// readSample makes the first pass, and keeps the predictors if they have at most so many cells.
func readSample(p problem, mf *fit.Frame, mostCells int) (*sample, error) {
	all, err := fit.Fold(mf, func() *reading { return &reading{reader: reader{structure: p.Structure}, mostCells: mostCells} })
	if err != nil {
		return nil, err
	}
	s := &sample{problem: p, frame: p.withLanes(mf), blocks: all.blocks, missing: all.missing, places: all.places}
	slices.Sort(s.missing)
	slices.SortFunc(s.blocks, func(a, b keptBlock) int { return cmp.Compare(a.top, b.top) })
	s.isWhole = s.blocks[len(s.blocks)-1].matrices != nil
	for k := range s.blocks {
		b := &s.blocks[k]
		b.top = s.len
		s.len += b.Len
		if !s.isWhole {
			b.matrices = nil
		}
	}
	return s, nil
}

// setBasis puts the slopes in a basis, from here on.
func (s *sample) setBasis(basis within.Basis) {
	s.basis = basis
	for k := range s.blocks {
		basis.Apply(s.shape, &s.blocks[k].Rows)
	}
}

// tally gathers something from a sample. T is the type that implements it.
type tally[T any] interface {
	// add takes in a block whose first row has the number top. It may set the block's fields.
	add(b *block, top int)
	merge(other T)
}

// scan makes a pass over the rows, on several cores.
func scan[T tally[T]](s *sample, start func() T) (T, error) {
	if !s.isWhole {
		all, err := fit.Fold(s.frame, func() *rereading[T] {
			return &rereading[T]{sample: s, reader: reader{structure: s.Structure, basis: s.basis}, tally: start()}
		})
		if err != nil {
			return start(), err
		}
		return all.tally, nil
	}
	const rowCost = 256 // in the multiplications of package dense
	lanes := make([]T, min(s.lanes(), len(s.blocks)))
	dense.Share(len(lanes), rowCost*s.len, func(lane int) {
		lanes[lane] = start()
		for _, b := range s.blocks[lane*len(s.blocks)/len(lanes) : (lane+1)*len(s.blocks)/len(lanes)] {
			lanes[lane].add(&b.block, b.top)
		}
	})
	for _, lane := range lanes[1:] {
		lanes[0].merge(lane)
	}
	return lanes[0], nil
}

// rereading hands a tally the blocks of a frame.
type rereading[T tally[T]] struct {
	sample *sample
	reader reader
	tally  T
}

func (r *rereading[T]) Add(m *fit.Matrices) error {
	if m.Len() == 0 {
		return nil
	}
	b, err := r.reader.read(m)
	if err != nil {
		return err
	}
	start, _ := m.RowRange()
	missing, _ := slices.BinarySearch(r.sample.missing, start)
	if start-missing+b.Len > r.sample.len {
		return diag.ErrChanged
	}
	r.tally.add(b, start-missing)
	return nil
}

func (r *rereading[T]) Merge(other *rereading[T]) error {
	r.tally.merge(other.tally)
	return nil
}
