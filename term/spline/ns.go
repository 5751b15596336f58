package spline

import (
	"errors"
	"math"
	"slices"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
	"github.com/termwise/termwise/term/internal/sample"
)

// NS returns the natural cubic spline basis of R's ns, which is linear beyond
// its bounds. It needs [DF] or [Knots], and also takes [IncludeIntercept],
// [LowerBound] and [UpperBound].
func NS(x term.Term, opts ...Option) term.Term {
	s, err := newSpec("ns", opts, "df", "knots", "include_intercept", "lower_bound", "upper_bound")
	if err != nil {
		return term.Invalid(err)
	}
	inner, err := s.innerKnots(2 - skipped(s.intercept))
	if err != nil {
		return term.Invalid(err)
	}
	return term.Stateful(natural{s, inner}, x)
}

// natural is the transform of [NS].
type natural struct {
	spec
	inner int // how many inner knots there are
}

func (natural) Load(state []byte) (term.Function, error) { return kit.Load[naturalBasis](state) }

func (t natural) NewLearner(args []term.Type) (term.Learner, error) {
	return t.newKnotLearner(args, t.inner, t.finish)
}

// finish finds the combinations of cubic B-splines whose second derivative is
// zero at both bounds.
func (t natural) finish(knots []float64, _ sample.Sample) (term.Function, error) {
	last := len(knots) - 1
	skip := skipped(t.intercept)
	if knots[0] == knots[1] || knots[last-1] == knots[last] {
		return nil, errors.New("an inner knot falls on a bound, as many values are the same; use a smaller df, or give knots")
	}
	var bends [][]float64
	for _, bound := range []float64{knots[0], knots[last]} {
		var values [4]float64
		row := make([]float64, last+3)
		first := bSplines(values[:], knots, bound, 2)
		copy(row[first:], values[:])
		bends = append(bends, row[skip:])
	}
	weights, err := nullSpace(bends)
	if err != nil {
		return nil, err
	}
	if skip > 0 {
		unused := make([]float64, len(weights[0]))
		weights = slices.Insert(weights, 0, unused)
	}
	return naturalBasis{knots, weights}, nil
}

// naturalBasis is a learned natural spline basis.
type naturalBasis struct {
	Knots   []float64   `json:"knots"`
	Weights [][]float64 `json:"weights"` // of each cubic B-spline, in each column
}

func (naturalBasis) Name() string { return "ns" }

func (f naturalBasis) Result(args []term.Type) (term.Type, error) {
	width, ok := shape(f.Weights, len(f.Knots)+2)
	if !ok || !validKnots(f.Knots) {
		return term.Type{}, kit.ErrState
	}
	return kit.Floats(width), kit.OneColumn("ns", args)
}

func (f naturalBasis) width() int           { return len(f.Weights[0]) }
func (f naturalBasis) outline() Description { return Description{Knots: f.Knots, Degree: 3} }

func (f naturalBasis) Derivative([]bool) (term.Function, error) { return derivativeOf(f) }

func (f naturalBasis) Eval(dst term.Block, args []term.Block) error {
	if err := kit.Finite("ns", args[0]); err != nil {
		return err
	}
	return f.evaluate(dst, args[0].Numbers[0], 0)
}

// evaluate follows the tangent beyond a bound. The derivatives there are those at the bound.
func (f naturalBasis) evaluate(dst term.Block, xs []float64, order int) error {
	lower, upper := boundsOf(f.Knots)
	for i, x := range xs {
		if math.IsNaN(x) {
			kit.Blank(dst, i)
			continue
		}
		var values, slopes [4]float64
		inside := min(max(x, lower), upper)
		first := bSplines(values[:], f.Knots, inside, order)
		if inside != x && order == 0 {
			bSplines(slopes[:], f.Knots, inside, 1)
			for k, slope := range slopes {
				values[k] += slope * (x - inside)
			}
		}
		mix(dst, i, values, [4][]float64(f.Weights[first:]))
	}
	return nil
}

// mix sets row i of a basis to a weighted sum of four rows.
func mix(dst term.Block, i int, weights [4]float64, rows [4][]float64) {
	for j, column := range dst.Numbers {
		column[i] = weights[0]*rows[0][j] + weights[1]*rows[1][j] + weights[2]*rows[2][j] + weights[3]*rows[3][j]
	}
}
