package mixedfit

import (
	"slices"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/multilevel"
	"github.com/termwise/termwise/modelcols"
)

// Reader turns the matrices of a frame into the rows of package multilevel.
// What it returns is valid until its next call.
type Reader struct {
	Structure Structure

	random []multilevel.RandomRows
	joined [][]float64 // the columns of each grouping that has several terms
	offset []float64
}

// Read returns the rows, as views of the matrices where it can.
func (r *Reader) Read(m *fit.Matrices) multilevel.Rows {
	if r.random == nil {
		r.random = make([]multilevel.RandomRows, len(r.Structure.Groupings))
		r.joined = make([][]float64, len(r.Structure.Groupings))
	}
	terms := r.Structure.Terms
	for i, values := range m.Auxiliary {
		if IsRandom(values.Term) {
			r.place(terms[0], View(m.Parts(i)[0]), Codes(values))
			terms = terms[1:]
		}
	}
	r.offset = m.OffsetTo(r.offset)
	return multilevel.Rows{
		X:       View(m.Predictors),
		Y:       m.Y,
		Random:  r.random,
		Offset:  r.offset,
		Weights: m.Weights,
		Counts:  m.Counts,
		Trials:  m.Trials,
	}
}

// Codes returns the group of each row, given the values of a random term.
func Codes(values modelcols.Auxiliary) []int32 { return values.Factors[groupOperand].Codes }

// place puts the columns of a term among those of its grouping.
func (r *Reader) place(t RandomTerm, z dense.Matrix, codes []int32) {
	random := &r.random[t.Grouping]
	random.Codes = codes
	width := len(r.Structure.Groupings[t.Grouping].Columns)
	if z.Cols == width {
		random.Z = z
		return
	}
	if t.Start == 0 {
		r.joined[t.Grouping] = slices.Grow(r.joined[t.Grouping][:0], z.Rows*width)[:z.Rows*width]
		random.Z = dense.Matrix{Rows: z.Rows, Cols: width, Stride: width, Data: r.joined[t.Grouping]}
	}
	random.Z.Slice(0, z.Rows, t.Start, t.Start+z.Cols).CopyFrom(z)
}

// View returns a matrix of package modelcols as one of package dense.
func View(m *modelcols.Matrix) dense.Matrix {
	raw := m.RawMatrix()
	return dense.Matrix{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Cols, Data: raw.Data}
}

// Tally is what tells the rows of a fit from others.
type Tally struct {
	Dropped int
	Digest  uint64
}

func tallyOf(m *fit.Matrices) Tally { return Tally{Dropped: m.Dropped(), Digest: m.Digest()} }

// Add implements [fit.Accumulator].
func (t *Tally) Add(block *fit.Matrices) error {
	other := tallyOf(block)
	return t.Merge(&other)
}

// Merge implements [fit.Accumulator].
func (t *Tally) Merge(other *Tally) error {
	t.Dropped += other.Dropped
	t.Digest += other.Digest
	return nil
}
