package dist

import (
	"math"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

func TestRangeTail(t *testing.T) {
	// These are from R's ptukey, which is less accurate for few degrees of freedom.
	for _, c := range []struct {
		q               float64
		k               int
		dof             float64
		want, tolerance float64
	}{
		{3.5, 3, 10, 0.0771033108387, 1e-8},
		{5, 12, 4, 0.228324320855, 1e-6},
		{2, 4, math.Inf(1), 0.490369409981, 1e-8},
		{6, 100, 60, 0.120072579437, 1e-5},
		{4, 3, 2, 0.185721537424, 1e-3},
		{0.5, 5, 20, 0.996367005394, 1e-8},
		{4.2, 6, 3000, 0.0355404914486, 1e-7},
	} {
		tail := RangeTail(c.q, c.k, c.dof)
		check.CloseRatio(t, "the tail", []float64{tail}, []float64{c.want}, c.tolerance)
		check.CloseRatio(t, "its inverse", []float64{RangeCritical(1-tail, c.k, c.dof)}, []float64{c.q}, 1e-8)
	}
}

// Far out, two pairs are hardly ever both that far apart, so the tail is the sum of the pairs'.
func TestRangeTailKeepsItsDigitsFarOut(t *testing.T) {
	for _, dof := range []float64{5000, math.Inf(1)} {
		const q, k, pairs = 30, 4, 6
		check.CloseRatio(t, "the tail", []float64{RangeTail(q, k, dof)}, []float64{pairs * TTails(q/math.Sqrt2, dof)}, 1e-8)
	}
}
