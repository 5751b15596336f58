package multilevel

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

func (b block) place() Place { return Place{Grouping: b.grouping, Block: b.index} }

// undetermined returns the blocks that take part in a direction of Λ along which the
// criterion is flat. That happens when two terms have the same groups and columns, and
// under REML when the fixed effects span a term's columns.
//
// The Hessian is scaled to a unit diagonal, since the curvature of a term grows with its groups.
func (o optimum) undetermined() (places []Place) {
	const (
		noCurvature = 1e-3
		flat        = 1e-4
		takesPart   = 0.1
	)
	n := len(o.chart.coordinates)
	scales := make([]float64, n)
	for i := range scales {
		if curvature := o.hessian.At(i, i); curvature > noCurvature {
			scales[i] = 1 / math.Sqrt(curvature)
		}
	}
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		for j := range i + 1 {
			scaled.SetSym(i, j, o.hessian.At(i, j)*scales[i]*scales[j])
		}
	}
	model, ok := newQuadratic(make([]float64, n), scaled)
	if !ok {
		return nil
	}
	for i, move := range o.chart.coordinates {
		for k, curvature := range model.curvatures {
			if curvature < flat && math.Abs(model.vectors.At(i, k)) > takesPart {
				places = append(places, move.block.place())
			}
		}
	}
	return slices.Compact(places)
}

// In a small group of binary responses that are all equal, the likelihood of a large
// effect is flat on one side. Laplace's approximation takes it for a narrow peak, and
// so can have a false maximum where the standard deviation is in the tens.

// largestBinaryStdDev is the standard deviation, in the linear predictor, beyond
// which the approximation for a binary response is not to be trusted.
const largestBinaryStdDev = 6

// beyond returns the blocks that have an axis longer than a bound.
func (o optimum) beyond(blocks []block, bound float64) (places []Place) {
	for _, b := range blocks {
		if b.axes(o.chart.origin).lengths[0] > bound {
			places = append(places, b.place())
		}
	}
	return places
}

// checkBinaryGroups refuses a grouping with a single binary response in each group,
// which tells nothing of how the groups differ.
func checkBinaryGroups(rows Rows, shapes []Shape, weights []float64) error {
	for k, random := range rows.Random {
		trials := make([]float64, shapes[k].Groups)
		for i, code := range random.Codes {
			trials[code] += weights[i]
		}
		if slices.Max(trials) <= 1 {
			return &GroupingError{Place: Place{Grouping: k}, Err: errors.New("each of its levels has a single binary response, which tells nothing of a variance between groups")}
		}
	}
	return nil
}
