package contrasts

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/limits"
)

// Poly is orthogonal polynomial coding: the linear, quadratic and higher
// trends across the levels, each of unit length.
type Poly struct {
	// Scores places the levels on a scale. Without it they are evenly spaced.
	Scores []float64
}

// Contrast implements [Coding].
func (c Poly) Contrast(levels []frame.Value) (*Matrix, error) {
	k := len(levels)
	scores := c.Scores
	if scores == nil {
		for i := range k {
			scores = append(scores, float64(i))
		}
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(scores))) // a NaN sorts first
	switch {
	case k == 0:
		return nil, errNoLevels
	case k > limits.PolyLevels:
		return nil, &limits.Error{What: "levels in polynomial coding", Limit: limits.PolyLevels, Remedy: "treat the variable as a number, with poly or a spline"}
	case len(scores) != k:
		return nil, fmt.Errorf("polynomial coding has %d scores, but the factor has %d levels", len(scores), k)
	case len(distinct) != k || math.IsNaN(distinct[0]) || math.IsInf(distinct[k-1]-distinct[0], 0):
		return nil, errors.New("the scores of polynomial coding must be finite and distinct")
	}
	basis := orthonormalPolynomials(scores)
	return buildDense(k, k-1, trendLabel, func(i, j int) float64 { return basis[j+1][i] })
}

// FullContrast implements [FullRanker]: a constant, then the reduced form.
func (c Poly) FullContrast(levels []frame.Value) (*Matrix, error) {
	m, err := c.Contrast(levels)
	if err != nil {
		return nil, err
	}
	return withConstant(m, m.labelsAfter(Label{Name: "Constant", Suffix: ".Constant"}))
}

// String spells the coding as a formula does.
func (c Poly) String() string {
	if c.Scores == nil {
		return "Poly"
	}
	return "Poly(" + spell.Numbers(c.Scores) + ")"
}

func trendLabel(j int) Label {
	names := []string{"Linear", "Quadratic", "Cubic"}
	if j < len(names) {
		return Label{Name: names[j], Suffix: "." + names[j]}
	}
	power := "^" + strconv.Itoa(j+1)
	return Label{Name: power, Suffix: power}
}

// orthonormalPolynomials returns the polynomials of each degree at the scores,
// by the Arnoldi process. Each is the one before times the scores, made orthogonal
// to all the earlier ones. A QR of the powers would lose every digit beyond some 20 levels.
func orthonormalPolynomials(scores []float64) [][]float64 {
	k := len(scores)
	x := slices.Clone(scores) // which are moved onto [-½, ½]
	low, high := floats.Min(x), floats.Max(x)
	for i := range x {
		x[i] = (x[i] - (low/2 + high/2)) / (high - low)
	}
	constant := slices.Repeat([]float64{1 / math.Sqrt(float64(k))}, k)
	basis := [][]float64{constant}
	for len(basis) < k {
		next := floats.MulTo(make([]float64, k), x, basis[len(basis)-1])
		for range 2 { // the second sweep removes the rounding of the first
			for _, earlier := range basis {
				floats.AddScaled(next, -floats.Dot(next, earlier), earlier)
			}
		}
		floats.Scale(1/floats.Norm(next, 2), next)
		basis = append(basis, next)
	}
	return basis
}
