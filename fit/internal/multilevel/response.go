package multilevel

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/vec"
)

// response is the distribution of a generalized model's rows, given their linear predictors.
type response struct {
	// Rows holds the derivatives at the last evaluation.
	glm.Rows

	model  glm.Model
	y      []float64
	prior  []float64 // the weights times the counts
	trials []float64 // or nil
	// size is what the rounding error of the deviance is in proportion to.
	size float64

	// Workspace, which leaves Rows as it is.
	spare glm.Rows
	moved []float64
}

func newResponse(rows Rows, family glm.Family, link glm.Link) *response {
	r := &response{model: glm.New(family, link), y: rows.Y, prior: rows.totalWeights(nil), trials: rows.Trials}
	if r.trials == nil {
		r.trials = rows.Weights
	}
	for i, y := range r.y {
		r.size += r.prior[i] * (1 + math.Abs(y))
	}
	return r
}

// evaluate returns the deviance, which is NaN if a mean is out of range.
func (r *response) evaluate(linear []float64) float64 {
	return r.model.Evaluate(&r.Rows, r.y, linear, r.prior)
}

// startingLinear returns the linear predictors of means that are near the responses.
func (r *response) startingLinear() []float64 {
	linear := make([]float64, len(r.y))
	r.model.StartingMeans(linear, r.y, r.trials)
	r.model.Linear(linear, linear)
	return linear
}

// weightSlopes sets dst to the derivative of each expected weight in its linear
// predictor. Central differences serve every link, and are right to ten digits.
func (r *response) weightSlopes(dst, linear []float64) bool {
	stepAt := func(linear float64) float64 {
		const step = 1e-5
		if r.model.HasEdge() {
			return step * math.Abs(linear) // the edge is at zero
		}
		return step
	}
	clear(dst)
	for _, sign := range []float64{1, -1} {
		r.moved = r.moved[:0]
		for _, eta := range linear {
			r.moved = append(r.moved, eta+sign*stepAt(eta))
		}
		if !isFinite(r.model.Evaluate(&r.spare, r.y, r.moved, r.prior)) {
			return false
		}
		vec.AddScaled(dst, sign, r.spare.Expected)
	}
	for i, eta := range linear {
		if dst[i] != 0 {
			dst[i] /= 2 * stepAt(eta)
		}
	}
	return true
}

// whiteningWeights returns the prior weights, scaled to the sum of the expected
// ones. The expected weights themselves can vanish in every row of a column.
func (r *response) whiteningWeights() []float64 {
	weights := make([]float64, len(r.prior))
	vec.AddScaled(weights, floats.Sum(r.Expected)/floats.Sum(r.prior), r.prior)
	return weights
}

func (r *response) logLikelihood(linear []float64) float64 {
	return r.model.LogLikelihood(&r.spare, r.y, linear, r.prior, r.trials, 1)
}
