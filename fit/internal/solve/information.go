package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/qr"
)

// informationSums gathers the observed information XᵀWX as factors, so that its
// condition number is not squared.
//
// Where the likelihood is not concave, some weights are negative and have no
// square root. The information is then Xᵀ|W|X, less twice that of the negative rows.
type informationSums struct {
	Absolute *squares
	Negative *squares // nil while there is no negative weight
	Raised   int      // rows whose weight was raised to the least that is allowed

	scale buffer
}

func (s *Solver) newInformationSums() informationSums {
	return informationSums{Absolute: s.newSquares(s.width)}
}

// add takes in a batch that e has just evaluated.
func (n *informationSums) add(s *Solver, b *Batch, e *evaluator) {
	// A row can have a score and no weight: a zero count under the identity link,
	// or a failure whose probability of success is 1 - 1e-70. If a column had
	// only such rows, its step would be infinite. So a weight is at least what
	// keeps the row's own step within this multiple of 1 + |linear predictor|.
	const longestStep = 1e7

	rows := &e.rows
	scale := n.scale.sized(len(b.Y))
	anyNegative := false
	for i, weight := range rows.Observed {
		if weight < 0 {
			anyNegative = anyNegative || isNegative(weight, rows.Expected[i])
			weight = -weight
		}
		pull := math.Abs(rows.Score[i])
		if reach := longestStep * (1 + math.Abs(e.linear[i])); weight*reach < pull {
			weight = pull / reach
			n.Raised++
		}
		scale[i] = math.Sqrt(weight)
	}
	n.Absolute.add(b, nil, scale)
	if !anyNegative {
		return
	}

	for i, weight := range rows.Observed {
		scale[i] = 0
		if isNegative(weight, rows.Expected[i]) {
			scale[i] = math.Sqrt(-2 * weight)
		}
	}
	if n.Negative == nil {
		n.Negative = s.newSquares(s.width)
	}
	n.Negative.add(b, nil, scale)
}

// isNegative reports whether an observed weight is below zero by more than its error.
func isNegative(observed, expected float64) bool { return observed < -1e-7*expected }

func (n *informationSums) merge(other informationSums) {
	n.Absolute.merge(other.Absolute)
	n.Raised += other.Raised
	switch {
	case other.Negative == nil:
	case n.Negative == nil:
		n.Negative = other.Negative
	default:
		n.Negative.merge(other.Negative)
	}
}

// information is the observed information of the kept columns.
type information struct {
	solver   *Solver
	triangle *qr.Triangle // of the absolute weights
	solution *qr.Solution // of that triangle
	negative [][]float64  // the columns of the factor to subtract, or nil
}

func (n *informationSums) factor(s *Solver) (information, error) {
	triangle, err := n.Absolute.factor()
	if err != nil || !triangle.Finite() {
		return information{}, err
	}
	found := information{solver: s, triangle: triangle, solution: s.solve(triangle, s.state.Kept)}
	if n.Negative != nil {
		negative, err := n.Negative.factor()
		if err != nil {
			return information{}, err
		}
		found.negative = TriangleColumns(negative)
	}
	return found, nil
}

// isUsable is false if the weights overflowed, or vanished and took a column with them.
func (n information) isUsable() bool {
	return n.solution != nil && len(n.solution.Kept) == len(n.solver.state.Kept)
}

// solve returns Newton's step for a score, both with an element for every
// column. If the likelihood turns out not to be concave, it says so, and returns
// a direction in which the likelihood rises.
func (n information) solve(score []float64) (step []float64, concave bool) {
	kept := n.solution.Kept
	if n.negative == nil {
		return n.solver.spread(kept, n.solution.SolveNormal(gather(kept, score))), true
	}
	step, concave = n.conjugateGradients(gather(kept, score))
	return n.solver.spread(kept, step), concave
}

// conjugateGradients solves (A - N)x = score, where A is the information of the
// absolute weights and N the part to subtract, with A as the preconditioner. It
// stops at the first direction whose curvature is not positive.
func (n information) conjugateGradients(score []float64) (x []float64, concave bool) {
	const mostSteps, solved, flat = 100, 1e-20, 1e-9
	x = make([]float64, len(score))
	residual := slices.Clone(score)
	direction := n.solution.SolveNormal(residual)
	timesA := slices.Clone(residual) // A times the direction
	size := floats.Dot(residual, direction)
	goal := solved * size
	for k := 0; k < mostSteps && size > goal; k++ {
		product := floats.SubTo(make([]float64, len(x)), timesA, n.timesNegative(direction))
		curvature := floats.Dot(direction, product)
		if absolute := floats.Dot(direction, timesA); !(curvature > flat*absolute) {
			floats.AddScaled(x, size/absolute, direction)
			return x, false
		}
		floats.AddScaled(x, size/curvature, direction)
		floats.AddScaled(residual, -size/curvature, product)

		preconditioned := n.solution.SolveNormal(residual)
		previous := size
		size = floats.Dot(residual, preconditioned)
		floats.AddScaledTo(direction, preconditioned, size/previous, direction)
		floats.AddScaledTo(timesA, residual, size/previous, timesA)
	}
	return x, true
}

// timesNegative returns N·v, for the kept columns.
func (n information) timesNegative(v []float64) []float64 {
	combined := make([]float64, len(n.negative))
	for k, j := range n.solution.Kept {
		floats.AddScaled(combined, v[k], n.negative[j])
	}
	product := make([]float64, len(v))
	for k, j := range n.solution.Kept {
		product[k] = floats.Dot(n.negative[j], combined)
	}
	return product
}
