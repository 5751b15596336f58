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
	finish   basisMaker
}

// observed is what a knotLearner has seen.
type observed struct {
	Low, High float64
	Values    sample.Sample // only if they are needed
}

func (o *observed) widen(low, high float64) {
	o.Low = min(o.Low, low)
	o.High = max(o.High, high)
}

// basisMaker makes a basis from its knots, bounds included, and from the values
// if it is to be centred on them.
type basisMaker func(knots []float64, values sample.Sample) (term.Function, error)

func (s spec) newKnotLearner(args []term.Type, inner int, finish basisMaker) (*knotLearner, error) {
	l := &knotLearner{spec: s, inner: inner, finish: finish}
	l.State = observed{Low: math.Inf(1), High: math.Inf(-1)}
	return l, kit.OneColumn(s.name, args)
}

func (l *knotLearner) placesKnots() bool { return l.inner > 0 && !l.spec.has("knots") }

func (l *knotLearner) Learn(args []term.Block) error {
	values := args[0].Numbers[0]
	low, high := sample.Of(values).Range()
	if !kit.IsFinite(low, high) {
		return kit.Finite(l.spec.name, args[0])
	}
	l.State.widen(low, high)
	if l.placesKnots() || l.spec.centered {
		l.State.Values.Add(values)
	}
	return nil
}

func (l *knotLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*knotLearner](other)
	if err != nil {
		return err
	}
	l.State.widen(peer.State.Low, peer.State.High)
	l.State.Values.Merge(peer.State.Values)
	return nil
}

func (l *knotLearner) Finish() (term.Function, error) {
	lower, upper := l.State.Low, l.State.High
	if l.spec.has("lower_bound") {
		lower = l.spec.lower
	}
	if l.spec.has("upper_bound") {
		upper = l.spec.upper
	}
	if lower >= upper || math.IsInf(upper-lower, 0) {
		return nil, fmt.Errorf("a spline needs a range of values, but its bounds are %v and %v", lower, upper)
	}
	inner := l.spec.knots
	if l.placesKnots() {
		var err error
		if inner, err = l.placeKnots(lower, upper); err != nil {
			return nil, err
		}
	}
	knots := slices.Concat([]float64{lower}, inner, []float64{upper})
	if !slices.IsSorted(knots) {
		return nil, fmt.Errorf("the knots must lie between the bounds %v and %v", lower, upper)
	}
	return l.finish(knots, l.State.Values)
}

// placeKnots returns evenly spaced quantiles of the values between the bounds.
func (l *knotLearner) placeKnots(lower, upper float64) ([]float64, error) {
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
	return values.Quantiles(probabilities), nil
}

// boundsOf returns the outer knots.
func boundsOf(knots []float64) (lower, upper float64) { return knots[0], knots[len(knots)-1] }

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
	// This binary search is written so that the compiler can make it branch-free.
	i := 0
	for remaining := last; remaining > 1; {
		half := remaining / 2
		step := 0
		if knots[i+half] <= x {
			step = half
		}
		i += step
		remaining -= half
	}
	return i
}

// validKnots reports whether loaded knots are ones that could have been learned.
func validKnots(knots []float64) bool {
	return len(knots) >= 2 && slices.IsSorted(knots) && knots[0] < knots[len(knots)-1]
}

// mostRepeats returns the greatest number of times that a knot occurs, other than a bound.
func mostRepeats(knots []float64) int {
	lower, upper := boundsOf(knots)
	most, run := 0, 0
	for i, knot := range knots {
		if knot == lower || knot == upper {
			continue
		}
		if knot != knots[i-1] {
			run = 0
		}
		run++
		most = max(most, run)
	}
	return most
}
