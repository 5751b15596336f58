package multilevel

import (
	"errors"
	"math"
	"math/rand/v2"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
)

// momentStart returns a diagonal Λ for each grouping, by the method of moments.
//
// scores is the stack Zᵀs, for the weighted residuals s of a fit without random
// effects. Take one column z of a group alone. If its effect has the relative
// variance v, then (zᵀs)²/zᵀWz has the mean σ²(1 + v·zᵀWz). Summing over the groups
// gives v. The other columns and groupings inflate it, which does little harm.
//
// dispersion returns σ², given the sum of squares that some groups account for.
func momentStart(s *system, scores []float64, dispersion func(explained, groups float64) float64) []dense.Matrix {
	var factors []dense.Matrix
	for k, shape := range s.shapes {
		width := shape.Width()
		factor := dense.New(width, width)
		for j := range width {
			var explained, groups, information float64
			for group, at := range s.positions[k] {
				square := s.crossings[diagonal(k)].block(group)[j*width+j]
				if square > 0 {
					score := scores[int(at)+j]
					explained += score * score / square
					information += square
					groups++
				}
			}
			// Zero itself is a stationary point, so start a little away from it.
			excess := max(explained/dispersion(explained, groups)-groups, groups/10)
			factor.Set(j, j, math.Sqrt(excess/information))
		}
		factors = append(factors, factor)
	}
	return factors
}

// With few groups the criterion can have several minima, often one on the boundary
// and one inside. Such problems are cheap, so they get further starts.
const (
	mostStarts = 12
	// startsBudget is the work to spend on further starts, as the multiplications
	// of one evaluation times the number of coordinates times the starts.
	startsBudget = 1e6
)

// minimizeFrom searches from a start, and from others around it while they are cheap.
func (s search) minimizeFrom(start point) (optimum, error) {
	best, ok := s.minimize(start)
	for shrunk := 0; !ok && shrunk < 8; shrunk++ {
		start = start.scaled(0.1)
		best, ok = s.minimize(start)
	}
	if !ok {
		return best, errors.New("the likelihood of the mixed model cannot be computed at any starting value; " +
			"in a generalized model, try a link that keeps every mean in range")
	}

	try := func(start point) {
		other, ok := s.minimize(start)
		if ok && other.isBetterThan(best) && (s.trusted == 0 || other.beyond(s.blocks, s.trusted) == nil) {
			best = other
		}
	}
	others := int(min(mostStarts, startsBudget/(s.work*float64(best.chart.size()))))
	if others > 0 || len(s.blocks) > len(start.factors) {
		// Independent columns that are nearly collinear, such as an intercept and a
		// year, can give a second minimum where both variances are very large.
		try(start.scaled(100))
	}
	// The seed is fixed, so the same problem always gets the same starts.
	rng := rand.New(rand.NewPCG(1, 1))
	for range others - 1 {
		try(s.scatter(best.chart.origin, start, rng))
	}
	return best, nil
}

// scaled returns the point with each Λ multiplied by a ratio.
func (p point) scaled(ratio float64) point {
	p = p.clone()
	for _, factor := range p.factors {
		vec.Scale(factor.Data, ratio)
	}
	return p
}

func (o optimum) isBetterThan(other optimum) bool {
	margin := 10*sameValue + o.evaluation.noise
	if o.converged && !other.converged {
		margin = -margin
	}
	return o.evaluation.value < other.evaluation.value-margin
}

// scatter returns a start with the β of best, and each column of Λ in a random
// direction, with a length from a hundredth to ten times that of the first start.
func (s search) scatter(best, first point, rng *rand.Rand) point {
	p := best.clone()
	for _, b := range s.blocks {
		size := max(b.axes(first).lengths[0], b.unit)
		view := b.in(p)
		for j := range view.Cols {
			length := size * math.Pow(10, 3*rng.Float64()-2)
			for i := range view.Rows {
				view.Set(i, j, length*rng.NormFloat64())
			}
		}
	}
	return p
}
