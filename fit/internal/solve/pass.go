package solve

import (
	"bytes"
	"encoding/gob"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/modelcols"
)

// Pass is what one pass has gathered from some of the rows. Its solver must
// not advance while it is in use.
type Pass struct {
	gathered
	solver  *Solver
	scratch [4][]float64
}

// gathered has the fields of every kind of pass. Each uses a few.
type gathered struct {
	Sums     sums
	Triangle *qr.Triangle
	Gradient *qr.Gradient
	Clusters map[int64][]float64 // the sum of each cluster's scores
}

type sums struct {
	Rows, Dropped                               int
	Observations, Weight, LogWeights, WeightedY float64
	Digest                                      Digest
	Fractional, Unstarted, Invalid              int // rows: counts that are not whole, and means out of range
	Deviance, Pearson, LogLikelihood            float64
	Moved, Resisted                             float64 // see Pass.watchStep
}

// NewPass returns the solver's next pass, with no rows seen.
func (s *Solver) NewPass() *Pass {
	p := &Pass{solver: s}
	switch phase := s.state.Phase; {
	case phase == factoring && s.leastSquares && !s.hasIntercept():
		p.Triangle = qr.New(s.width + 1) // a constant, to see whether the columns span it
	case phase == refining:
		p.Gradient = qr.NewGradient(s.width)
	case phase != scoring:
		p.Triangle = qr.New(s.width)
	}
	return p
}

// Add takes in a block of rows.
func (p *Pass) Add(columns *modelcols.Columns) error {
	s := p.solver
	b := s.reader.Read(columns)
	switch s.state.Phase {
	case factoring:
		if err := s.reader.Check(&b); err != nil {
			return err
		}
		if p.count(&b); s.leastSquares {
			p.factor(&b)
			return nil
		}
		return p.start(&b)
	case refining:
		p.Gradient.Add(b.X, b.Y, b.Offset, p.totalWeights(&b), s.state.Result.Coef)
	case iterating:
		p.iterate(&b)
	case scoring:
		p.score(&b)
	case sandwiching:
		return p.sandwich(&b)
	}
	return nil
}

// vector returns scratch space i, of length n.
func (p *Pass) vector(i, n int) []float64 {
	p.scratch[i] = slices.Grow(p.scratch[i][:0], n)[:n]
	return p.scratch[i]
}

// totalWeights returns the weights times the counts, or nil if there are neither.
func (p *Pass) totalWeights(b *Batch) []float64 {
	if b.Weights == nil && b.Counts == nil {
		return nil
	}
	total := p.vector(0, len(b.Y))
	for i := range total {
		total[i] = b.Weight(i) * b.Count(i)
	}
	return total
}

func (p *Pass) count(b *Batch) {
	sums := &p.Sums
	sums.Rows += len(b.Y)
	sums.Dropped += b.Columns.Dropped()
	sums.Digest += b.Digest()
	for i, y := range b.Y {
		weight, count := b.Weight(i), b.Count(i)
		if weight == 0 { // R does not count such a row as an observation
			continue
		}
		sums.Observations += count
		sums.Weight += weight * count
		sums.WeightedY += weight * count * y
		if weight != 1 {
			sums.LogWeights += count * math.Log(weight)
		}
	}
}

// Merge takes in the same pass over other rows. other is not used again.
func (p *Pass) Merge(other *Pass) error {
	a, b := &p.Sums, other.Sums
	*a = sums{
		a.Rows + b.Rows, a.Dropped + b.Dropped,
		a.Observations + b.Observations, a.Weight + b.Weight, a.LogWeights + b.LogWeights, a.WeightedY + b.WeightedY,
		a.Digest + b.Digest,
		a.Fractional + b.Fractional, a.Unstarted + b.Unstarted, a.Invalid + b.Invalid,
		a.Deviance + b.Deviance, a.Pearson + b.Pearson, a.LogLikelihood + b.LogLikelihood,
		max(a.Moved, b.Moved), max(a.Resisted, b.Resisted),
	}
	if p.Triangle != nil {
		p.Triangle.Merge(other.Triangle)
	}
	if p.Gradient != nil {
		p.Gradient.Merge(other.Gradient)
	}
	for cluster, scores := range other.Clusters {
		floats.Add(p.cluster(cluster), scores)
	}
	return nil
}

// MarshalBinary encodes what the pass has gathered.
func (p *Pass) MarshalBinary() ([]byte, error) { return encode(p.gathered) }

// UnmarshalBinary restores that into the same pass of an equal solver.
func (p *Pass) UnmarshalBinary(data []byte) error {
	p.gathered = gathered{}
	return gob.NewDecoder(bytes.NewReader(data)).Decode(&p.gathered)
}
