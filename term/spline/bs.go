package spline

import (
	"fmt"
	"math"

	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
	"github.com/termwise/termwise/term/internal/sample"
)

// BS returns a B-spline basis in x. It needs [DF] or [Knots], and also takes
// [Degree], [IncludeIntercept], [LowerBound], [UpperBound] and [Extrapolate].
func BS(x term.Term, opts ...Option) term.Term {
	s, err := newSpec("bs", opts, "df", "knots", "degree", "include_intercept", "lower_bound", "upper_bound", "extrapolation")
	if err != nil {
		return term.Invalid(err)
	}
	inner, err := s.innerKnots(s.degree + 1 - skipped(s.intercept))
	if err != nil {
		return term.Invalid(err)
	}
	return term.Stateful(bSpline{s, inner}, x)
}

// skipped returns how many leading B-splines a basis leaves out.
func skipped(intercept bool) int {
	if intercept {
		return 0
	}
	return 1
}

// bSpline is the transform of [BS].
type bSpline struct {
	spec
	inner int // how many inner knots there are
}

func (bSpline) Load(state []byte) (term.Function, error) { return kit.Load[bBasis](state) }

func (t bSpline) NewLearner(args []term.Type) (term.Learner, error) {
	return t.newKnotLearner(args, t.inner, func(knots []float64, _ sample.Sample) (term.Function, error) {
		return bBasis{Knots: knots, Degree: t.degree, Intercept: t.intercept, Extrapolation: t.extrapolation}, nil
	})
}

// bBasis is a learned B-spline basis. Its knots have each bound once.
type bBasis struct {
	Knots         []float64     `json:"knots"`
	Degree        int           `json:"degree"`
	Intercept     bool          `json:"intercept"`
	Extrapolation Extrapolation `json:"extrapolation"`
}

func (bBasis) Name() string { return "bs" }

func (f bBasis) Result(args []term.Type) (term.Type, error) {
	if !validKnots(f.Knots) || f.Degree < 0 || f.Degree > limits.PolyDegree || !f.Extrapolation.valid() {
		return term.Type{}, kit.ErrState
	}
	return kit.Floats(f.width()), kit.OneColumn("bs", args)
}

func (f bBasis) width() int { return len(f.Knots) - 1 + f.Degree - skipped(f.Intercept) }

func (f bBasis) outline() Description { return Description{Knots: f.Knots, Degree: f.Degree} }

func (f bBasis) Eval(dst term.Block, args []term.Block) error {
	return f.evaluate(dst, args[0].Numbers[0], 0)
}

func (f bBasis) Derivative([]bool) (term.Function, error) {
	// A knot that occurs more often than the degree breaks the curve.
	if f.Degree == 0 || mostRepeats(f.Knots) > f.Degree {
		return nil, kit.ErrSteps
	}
	return derivativeOf(f)
}

func (f bBasis) evaluate(dst term.Block, xs []float64, order int) error {
	for _, column := range dst.Numbers {
		clear(column)
	}
	var room [limits.PolyDegree + 1]float64
	values := room[:f.Degree+1]
	skip := skipped(f.Intercept)
	lower, upper := boundsOf(f.Knots)
	for i, x := range xs {
		if !(lower <= x && x <= upper) {
			switch {
			case math.IsNaN(x) || f.Extrapolation == NA:
				kit.Blank(dst, i)
				continue
			case f.Extrapolation == Clip && order > 0:
				continue // it is flat out here
			case f.Extrapolation == Clip:
				x = min(max(x, lower), upper)
			case f.Extrapolation == Raise || math.IsInf(x, 0):
				return kit.AtRow(i, fmt.Errorf(
					"%v is outside the spline's bounds, %v and %v; widen them, or set extrapolation= to 'extend', 'clip' or 'na'", x, lower, upper))
			}
		}
		first := bSplines(values, f.Knots, x, order) - skip
		for k, v := range values {
			if first+k >= 0 {
				dst.Numbers[first+k][i] = v
			}
		}
	}
	return nil
}

// bSplines sets values to the derivatives of the given order, at x, of the
// B-splines of degree len(values)-1 that are not zero there. It returns the
// index of the first. The order is at most the degree.
//
// This is the Cox-de Boor recurrence, with the bounds repeated as often as
// needed. Each B-spline of one degree hands a share of itself to the two of the
// next degree that it supports. Differentiating changes only the weights of
// those shares, in the last rounds.
func bSplines(values, knots []float64, x float64, order int) int {
	at := interval(knots, x)
	last := len(knots) - 1
	values[0] = 1
	for degree := 1; degree < len(values); degree++ {
		differentiate := degree >= len(values)-order
		fromPrevious := 0.0
		for k := range degree {
			left := knots[max(at+k+1-degree, 0)]
			right := knots[min(at+k+1, last)]
			falling, rising := right-x, x-left
			if differentiate {
				falling, rising = -float64(degree), float64(degree)
			}
			share := values[k] / (right - left)
			values[k] = fromPrevious + falling*share
			fromPrevious = rising * share
		}
		values[degree] = fromPrevious
	}
	return at
}
