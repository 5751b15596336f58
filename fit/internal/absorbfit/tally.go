package absorbfit

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/within"
)

// The tallies here are what passes gather. Each merges with the tally of other
// rows, and its exported fields are all that package gob needs.

// census counts the rows of a fit.
type census struct {
	Dropped      int
	Digest       uint64
	Observations float64
	LogWeights   float64 // the sum of the logarithms of the precision weights

	// The response's weighted moments.
	Weight, Mean, Squares float64
}

func (c *census) addPlaces(m *fit.Matrices) {
	c.Dropped += m.Dropped()
	c.Digest += m.Digest()
}

func (c *census) add(b *block) {
	var part census
	for i, y := range b.response {
		if weight := b.Weight(i); weight > 0 {
			part.Observations += b.count(i)
			part.Weight += weight
			part.Mean += weight * y
		}
	}
	if part.Weight == 0 {
		return
	}
	part.Mean /= part.Weight
	for i, y := range b.response {
		part.Squares += b.Weight(i) * (y - part.Mean) * (y - part.Mean)
	}
	for i, precision := range b.precision {
		if b.Weight(i) > 0 {
			part.LogWeights += b.count(i) * math.Log(precision)
		}
	}
	c.merge(part)
}

// total returns the sum of squares about the mean, or about zero. That of a constant
// response about its mean is zero, whatever the rounding.
func (c *census) total(centered bool) float64 {
	const rounding = 1e-28
	ofMean := c.Weight * c.Mean * c.Mean
	switch {
	case !centered:
		return c.Squares + ofMean
	case c.Squares <= rounding*ofMean:
		return 0
	}
	return c.Squares
}

// merge joins the moments as Chan, Golub and LeVeque do.
func (c *census) merge(other census) {
	c.Dropped += other.Dropped
	c.Digest += other.Digest
	c.Observations += other.Observations
	c.LogWeights += other.LogWeights
	if other.Weight == 0 {
		return
	}
	gap := other.Mean - c.Mean
	share := other.Weight / (c.Weight + other.Weight)
	c.Squares += other.Squares + gap*gap*c.Weight*share
	c.Mean += gap * share
	c.Weight += other.Weight
}

// groupSums has DᵀWx and xᵀWx, where x is what the effects so far leave of each variable.
type groupSums struct {
	ByEffect within.Table // nil until there are rows
	Squares  []float64
}

func (t *groupSums) add(r *residualizer, b *block) {
	s := r.structure
	if t.Squares == nil {
		t.ByEffect = within.NewTable(s.response()+1, s.shape.Effects)
		t.Squares = make([]float64, s.response()+1)
	}
	for index, sums := range t.ByEffect {
		quads := r.batch(b, index)
		squares := within.SumSquares(quads, b.Weights)
		for lane := range min(within.Lanes, len(t.Squares)-index*within.Lanes) {
			t.Squares[index*within.Lanes+lane] += squares[lane]
		}
		within.Weigh(quads, b.Weights)
		s.shape.Scatter(sums, &b.Rows, quads)
	}
}

func (t *groupSums) merge(other *groupSums) {
	switch {
	case t.Squares == nil:
		*t = *other
	case other.Squares != nil:
		t.ByEffect.AddScaled(1, other.ByEffect)
		floats.Add(t.Squares, other.Squares)
	}
}

var errScale = errors.New("the values are too large or too small for their squares to be summed; rescale them")

// lengths returns the weighted length of each variable.
func (t *groupSums) lengths() ([]float64, error) {
	const largest = 1e290
	lengths := make([]float64, len(t.Squares))
	for v, squares := range t.Squares {
		if !(squares < largest) {
			return nil, errScale
		}
		lengths[v] = math.Sqrt(squares)
	}
	return lengths, nil
}

// squares has the QR triangle of what the effects leave of the variables.
type squares struct {
	Triangle *qr.Triangle // nil until there are rows
	roots    []float64
}

func (t *squares) add(r *residualizer, b *block) {
	x, y := r.residuals(b)
	if t.Triangle == nil {
		t.Triangle = qr.New(x.Cols)
	}
	var roots []float64
	if b.Weights != nil {
		roots = sized(&t.roots, b.Len)
		for i, weight := range b.Weights {
			roots[i] = math.Sqrt(weight)
		}
	}
	t.Triangle.Add(x.Data, y, roots)
}

func (t *squares) merge(other *squares) {
	switch {
	case t.Triangle == nil:
		t.Triangle = other.Triangle
	case other.Triangle != nil:
		t.Triangle.Merge(other.Triangle)
	}
}
