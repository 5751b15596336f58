package spline

import (
	"errors"
	"math"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
	"github.com/termwise/termwise/term/internal/sample"
)

// NS returns the natural cubic spline basis of R's ns, which is linear beyond
// its bounds. It needs [DF] or [Knots], and also takes [IncludeIntercept],
// [LowerBound] and [UpperBound].
func NS(x term.Term, opts ...Option) term.Term {
	s, err := newSpec("ns", opts, "df", "knots", "include_intercept", "lower_bound", "upper_bound")
	t := natural{spec: s}
	if err == nil {
		t.inner, err = s.innerKnots(2 - skipped(s.intercept))
	}
	return call(t, err, x)
}

type natural struct {
	spec
	inner int
}

func (natural) Load(state []byte) (term.Function, error) { return kit.Load[naturalBasis](state) }

func (t natural) NewLearner(args []term.Type) (term.Learner, error) {
	return t.newKnotLearner(args, t.inner, t.finish)
}

// finish combines the cubic B-splines so that none bends at a bound.
func (t natural) finish(knots []float64, _ sample.Sample) (term.Function, error) {
	last, skip := len(knots)-1, skipped(t.intercept)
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
		weights = append([][]float64{make([]float64, len(weights[0]))}, weights...)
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

func (f naturalBasis) Eval(dst term.Block, args []term.Block) error {
	for i, x := range args[0].Numbers[0] {
		if math.IsNaN(x) {
			blank(dst, i)
			continue
		}
		var values, slopes [4]float64
		inside := min(max(x, f.Knots[0]), f.Knots[len(f.Knots)-1])
		first := bSplines(values[:], f.Knots, inside, 0)
		if inside != x {
			bSplines(slopes[:], f.Knots, inside, 1)
			for k, slope := range slopes {
				values[k] += slope * (x - inside)
			}
		}
		mix(dst, i, values, [4][]float64(f.Weights[first:]))
	}
	return kit.Finite("ns", args[0])
}

// mix sets row i of a basis to a weighted sum of four rows.
func mix(dst term.Block, i int, weights [4]float64, rows [4][]float64) {
	for j, column := range dst.Numbers {
		column[i] = weights[0]*rows[0][j] + weights[1]*rows[1][j] + weights[2]*rows[2][j] + weights[3]*rows[3][j]
	}
}
