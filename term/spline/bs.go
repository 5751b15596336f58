package spline

import (
	"fmt"
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
	"github.com/termwise/termwise/term/internal/sample"
)

// BS returns a B-spline basis in x. It needs [DF] or [Knots], and also takes
// [Degree], [IncludeIntercept], [LowerBound], [UpperBound] and [Extrapolate].
func BS(x term.Term, opts ...Option) term.Term {
	s, err := newSpec("bs", opts, "df", "knots", "degree", "include_intercept", "lower_bound", "upper_bound", "extrapolation")
	t := bSpline{spec: s}
	if err == nil {
		t.inner, err = s.innerKnots(s.degree + 1 - skipped(s.intercept))
	}
	return call(t, err, x)
}

// skipped returns how many leading B-splines a basis leaves out.
func skipped(intercept bool) int {
	if intercept {
		return 0
	}
	return 1
}

type bSpline struct {
	spec
	inner int
}

func (bSpline) Load(state []byte) (term.Function, error) { return kit.Load[bBasis](state) }

func (t bSpline) NewLearner(args []term.Type) (term.Learner, error) {
	return t.newKnotLearner(args, t.inner, func(knots []float64, _ sample.Sample) (term.Function, error) {
		return bBasis{knots, t.degree, t.intercept, t.extrapolation}, nil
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
	return kit.Floats(len(f.Knots) - 1 + f.Degree - skipped(f.Intercept)), kit.OneColumn("bs", args)
}

func (f bBasis) Eval(dst term.Block, args []term.Block) error {
	for _, column := range dst.Numbers {
		clear(column)
	}
	var room [limits.PolyDegree + 1]float64
	values, skip := room[:f.Degree+1], skipped(f.Intercept)
	lower, upper := f.Knots[0], f.Knots[len(f.Knots)-1]
	for i, x := range args[0].Numbers[0] {
		if !(lower <= x && x <= upper) {
			switch {
			case math.IsNaN(x) || f.Extrapolation == NA:
				blank(dst, i)
				continue
			case f.Extrapolation == Clip:
				x = min(max(x, lower), upper)
			case f.Extrapolation == Raise || math.IsInf(x, 0):
				return &diag.Error{Row: i + 1, Err: fmt.Errorf(
					"%v is outside the spline's bounds, %v and %v; widen them, or set extrapolation= to 'extend', 'clip' or 'na'", x, lower, upper)}
			}
		}
		first := bSplines(values, f.Knots, x, 0) - skip
		for k, v := range values {
			if first+k >= 0 {
				dst.Numbers[first+k][i] = v
			}
		}
	}
	return nil
}

// bSplines sets values to a derivative, at x, of the B-splines of degree
// len(values)-1 that are not zero there, and returns the index of the first.
// It is the Cox-de Boor recurrence, with the bounds repeated as often as needed.
func bSplines(values, knots []float64, x float64, derivative int) int {
	at, last := interval(knots, x), len(knots)-1
	values[0] = 1
	for degree := 1; degree < len(values); degree++ {
		differentiate := degree >= len(values)-derivative
		carried := 0.0
		for k := range degree {
			left, right := knots[max(at+k+1-degree, 0)], knots[min(at+k+1, last)]
			share, falling, rising := values[k]/(right-left), right-x, x-left
			if differentiate {
				falling, rising = -float64(degree), float64(degree)
			}
			values[k], carried = carried+falling*share, rising*share
		}
		values[degree] = carried
	}
	return at
}
