package spline

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
	"github.com/termwise/termwise/term/internal/sample"
)

// knotLearner learns the knots of a spline in one variable.
type knotLearner struct {
	kit.Partial[observed]
	spec     spec
	inner    int  // how many inner knots there are
	distinct bool // whether quantiles are those of the distinct values
	finish   func(knots []float64, values sample.Sample) (term.Function, error)
}

type observed struct {
	Low, High float64
	Values    sample.Sample // only if they are needed
}

func (s spec) newKnotLearner(args []term.Type, inner int, finish func([]float64, sample.Sample) (term.Function, error)) (*knotLearner, error) {
	l := &knotLearner{spec: s, inner: inner, finish: finish}
	l.State.Low, l.State.High = math.Inf(1), math.Inf(-1)
	return l, kit.OneColumn(s.name, args)
}

func (l *knotLearner) placesKnots() bool { return l.inner > 0 && !l.spec.has("knots") }

func (l *knotLearner) Learn(args []term.Block) error {
	values := args[0].Numbers[0]
	low, high := sample.Sample{Parts: [][]float64{values}}.Range()
	if !kit.IsFinite(low, high) {
		return kit.Finite(l.spec.name, args[0])
	}
	l.State.Low, l.State.High = min(l.State.Low, low), max(l.State.High, high)
	if l.placesKnots() || l.spec.centered {
		l.State.Values.Add(values)
	}
	return nil
}

func (l *knotLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*knotLearner](other)
	if err == nil {
		l.State.Low, l.State.High = min(l.State.Low, peer.State.Low), max(l.State.High, peer.State.High)
		l.State.Values.Merge(peer.State.Values)
	}
	return err
}

// Finish hands on the inner knots between the two bounds.
func (l *knotLearner) Finish() (term.Function, error) {
	s, lower, upper := l.spec, l.State.Low, l.State.High
	if s.has("lower_bound") {
		lower = s.lower
	}
	if s.has("upper_bound") {
		upper = s.upper
	}
	if lower >= upper || math.IsInf(upper-lower, 0) {
		return nil, fmt.Errorf("a spline needs a range of values, but its bounds are %v and %v", lower, upper)
	}
	inner := s.knots
	if l.placesKnots() {
		values := l.State.Values
		if lower > l.State.Low || upper < l.State.High {
			values = values.Within(lower, upper)
		}
		if values.Len() == 0 {
			return nil, errors.New("no value lies between the bounds, so knots cannot be placed")
		}
		if l.distinct {
			values = values.Distinct()
		}
		probabilities := make([]float64, l.inner)
		for i := range probabilities {
			probabilities[i] = float64(i+1) / float64(l.inner+1)
		}
		inner = values.Quantiles(probabilities)
	}
	knots := slices.Concat([]float64{lower}, inner, []float64{upper})
	if !slices.IsSorted(knots) {
		return nil, fmt.Errorf("the knots must lie between the bounds %v and %v", lower, upper)
	}
	return l.finish(knots, l.State.Values)
}

// interval returns the i with knots[i] <= x < knots[i+1], or the nearest
// interval that is not empty.
func interval(knots []float64, x float64) int {
	x = max(x, knots[0])
	last := len(knots) - 1
	if x >= knots[last] {
		for knots[last-1] == knots[last] {
			last--
		}
		return last - 1
	}
	i := 0
	for n := last; n > 1; { // a binary search that the compiler can make branch-free
		half := n / 2
		step := 0
		if knots[i+half] <= x {
			step = half
		}
		i, n = i+step, n-half
	}
	return i
}

// validKnots vouches for loaded knots.
func validKnots(knots []float64) bool {
	return len(knots) >= 2 && slices.IsSorted(knots) && knots[0] < knots[len(knots)-1]
}

// blank makes row i of a basis missing.
func blank(dst term.Block, i int) {
	for _, column := range dst.Numbers {
		column[i] = math.NaN()
	}
}
