package transform

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/internal/testkit/check"
)

// With as many polynomials as points, the recurrence's Jacobi matrix has the
// points as its eigenvalues, so it and its square have known traces. Doubling
// points make the Lanczos vectors lose their orthogonality at once.
func TestTheRecurrenceKeepsItsPoints(t *testing.T) {
	xs := make([]float64, 60)
	for i := range xs {
		xs[i] = math.Ldexp(1, i)
	}
	centers, norms := recurrence(xs, slices.Repeat([]float64{1}, len(xs)), len(xs))
	traces := []float64{floats.Sum(centers), floats.Dot(centers, centers) + 2*floats.Dot(norms[1:], norms[1:])}
	check.CloseRatio(t, "traces", traces, []float64{floats.Sum(xs), floats.Dot(xs, xs)}, 1e-13)
}

func TestWholePowersAreCorrectlyRounded(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for range 50 {
		x := 10 * random.NormFloat64()
		exact := new(big.Float).SetPrec(2000).SetFloat64(x)
		for power := 2.0; power <= 32; power++ {
			exact.Mul(exact, big.NewFloat(x))
			if want, _ := exact.Float64(); pow(x, power) != want {
				t.Fatalf("%v to the power %v is %v, want %v", x, power, pow(x, power), want)
			}
		}
	}
}
