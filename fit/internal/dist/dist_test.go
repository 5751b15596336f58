package dist

import (
	"fmt"
	"math"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
)

func TestTailsAreRs(t *testing.T) {
	for field, f := range map[string]func(dof float64) float64{
		"t2":       func(dof float64) float64 { return TTails(2, dof) },
		"t30":      func(dof float64) float64 { return TTails(-30, dof) },
		"small":    func(dof float64) float64 { return TTails(0.01, dof) },
		"f":        func(dof float64) float64 { return FTail(9, 4, dof) },
		"critical": func(dof float64) float64 { return Critical(0.99, dof) },
	} {
		for i, dof := range reference.Numbers("tails", "dof") {
			tolerance := max(1e-10, 1e-14*dof) // the incomplete beta function's argument is within 1/dof of 1
			check.CloseRatio(t, fmt.Sprint(field, " at ", dof), []float64{f(dof)}, reference.Numbers("tails", field)[i:i+1], tolerance)
		}
	}
	got := []float64{chiSquareTail(0.5, 1), TTails(30, math.Inf(1)), chiSquareTail(900, 7)}
	check.CloseRatio(t, "chi-squared", got, reference.Numbers("tails", "chisq"), 1e-12)
}

func TestEdges(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	got := []float64{TTails(inf, 3), TTails(inf, inf), TTails(0, 3), TTails(nan, 3), TTails(1, 0), FTail(1, 0, 3), Critical(0.9, nan)}
	check.Close(t, "edges", got, []float64{0, 0, 1, nan, nan, nan, nan}, 0)
}

// The mean of t² is ν/(ν-2): 2 for 4 degrees of freedom and 1.25 for 10. F with
// ν = 5.2 has their average, 1.625.
func TestPooledDOF(t *testing.T) {
	inf := math.Inf(1)
	got := []float64{
		PooledDOF([]float64{4, 10}), PooledDOF([]float64{4, inf}),
		PooledDOF([]float64{1.5, 10}), PooledDOF([]float64{1.5, 1.5}), PooledDOF([]float64{inf, inf}),
	}
	check.Close(t, "pooled", got, []float64{5.2, 6, 2, 1.5, inf}, 1e-15)
}
