package sample

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQuantilesAreThoseOfASort(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for name, draw := range map[string]func() float64{
		"normal":   random.NormFloat64,
		"ties":     func() float64 { return float64(random.IntN(7)) },
		"constant": func() float64 { return 3 },
		"skewed":   func() float64 { return math.Exp(100 * random.NormFloat64()) },
		"tiny":     func() float64 { return float64(random.IntN(9000)) * math.SmallestNonzeroFloat64 },
	} {
		var s Sample
		var sorted []float64
		for range 20 {
			part := make([]float64, 1000)
			for i := range part {
				part[i] = draw()
			}
			s.Add(part)
			sorted = append(sorted, part...)
		}
		slices.Sort(sorted)
		probabilities := []float64{0, 0.1, 0.1, 1.0 / 3, 0.5, 0.99999, 1}
		for i, got := range s.Quantiles(probabilities) {
			whole, fraction := math.Modf(probabilities[i] * float64(len(sorted)-1))
			below, above := sorted[int(whole)], sorted[min(int(whole)+1, len(sorted)-1)]
			if want := below + fraction*(above-below); math.Abs(got-want) > 1e-14*math.Abs(want) {
				t.Errorf("%s at %v: got %v, want %v", name, probabilities[i], got, want)
			}
		}
		if got := slices.Sorted(slices.Values(s.Distinct().Parts[0])); !slices.Equal(got, slices.Compact(sorted)) {
			t.Errorf("%s: wrong distinct values", name)
		}
	}
	if got := Of([]float64{0, math.Copysign(0, -1)}).Distinct().Len(); got != 1 {
		t.Errorf("0 and -0 are %d values", got)
	}
}
