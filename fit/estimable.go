package fit

import (
	"errors"
	"math"

	"github.com/termwise/termwise/fit/internal/fitted"
)

// ErrNotEstimable reports a prediction or a combination of coefficients that
// depends on which of some collinear columns were left out, as for a
// combination of levels that never occurred.
var ErrNotEstimable = errors.New("the prediction depends on the coefficient of an aliased column, which was taken as zero")

// Each aliased column gives a null vector of the design matrix: 1 for itself,
// less the weights of the columns that determine it. A weighted sum of the
// coefficients is estimable if its weights are orthogonal to all of those.

// nullSpace lists the non-zero entries of the null vectors by column, so that
// the cost of a test follows the non-zero weights.
type nullSpace struct {
	vectors  int
	byColumn [][]nullEntry
}

type nullEntry struct {
	vector int
	value  float64
}

func newNullSpace(aliases []fitted.Alias, width int) nullSpace {
	n := nullSpace{vectors: len(aliases), byColumn: make([][]nullEntry, width)}
	for vector, alias := range aliases {
		n.byColumn[alias.Column] = append(n.byColumn[alias.Column], nullEntry{vector, 1})
		for j, weight := range alias.Weights {
			if weight != 0 {
				n.byColumn[j] = append(n.byColumn[j], nullEntry{vector, -weight})
			}
		}
	}
	return n
}

// estimabilityTest tests one weighted sum after another, without allocating.
type estimabilityTest struct {
	nullSpace
	products, sizes []float64 // with each null vector: the sum of the terms, and of their magnitudes
	touched         []int     // the vectors whose size is not zero
}

func (n nullSpace) newTest() *estimabilityTest {
	return &estimabilityTest{
		nullSpace: n,
		products:  make([]float64, n.vectors),
		sizes:     make([]float64, n.vectors),
		touched:   make([]int, 0, n.vectors),
	}
}

// add takes in the weight of coefficient j.
func (t *estimabilityTest) add(j int, weight float64) {
	for _, entry := range t.byColumn[j] {
		product := entry.value * weight
		if product == 0 {
			continue
		}
		if t.sizes[entry.vector] == 0 {
			t.touched = append(t.touched, entry.vector)
		}
		t.products[entry.vector] += product
		t.sizes[entry.vector] += math.Abs(product)
	}
}

// finish reports whether the sum so far is estimable, and starts another.
func (t *estimabilityTest) finish() bool {
	const tolerance = 1e-6
	estimable := true
	for _, vector := range t.touched {
		if math.Abs(t.products[vector]) > tolerance*t.sizes[vector] {
			estimable = false
		}
		t.products[vector], t.sizes[vector] = 0, 0
	}
	t.touched = t.touched[:0]
	return estimable
}

// passes reports whether the sum with the given weights is estimable.
func (t *estimabilityTest) passes(weights []float64) bool {
	for j, weight := range weights {
		t.add(j, weight)
	}
	return t.finish()
}

// newEstimabilityTest returns a test for weighted sums of all the coefficients.
func (m *Model) newEstimabilityTest() *estimabilityTest { return m.nullSpace().newTest() }
