package moments

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/termwise/termwise/internal/testkit/check"
)

// The lengths cover each remainder that a kernel can leave.
func TestMomentsAgreeWithTwoPasses(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for length := 2; length < 70; length++ {
		present := make([]float64, length)
		for i := range present {
			present[i] = 1e6 + rng.NormFloat64()
		}
		mean, variance := stat.MeanVariance(present, nil)
		want := []float64{float64(length), mean, variance, slices.Min(present), slices.Max(present)}

		withGap := slices.Insert(slices.Clone(present), rng.IntN(length+1), math.NaN())
		for _, values := range [][]float64{present, withGap} {
			var m Moments
			m.Add(values)
			check.CloseRatio(t, "moments", []float64{m.Count, m.Mean, m.Variance(1), m.Min, m.Max}, want, 1e-12)
		}
	}
}

func TestTheRangeIncludesInfinities(t *testing.T) {
	for at := range 20 {
		values := make([]float64, 21)
		values[at] = math.Inf(-1)
		values[at+1] = math.Inf(1)
		var m Moments
		m.Add(values)
		if m.Count != 21 || !math.IsInf(m.Min, -1) || !math.IsInf(m.Max, 1) {
			t.Errorf("with infinities from row %d: %+v", at, m)
		}
	}
}
