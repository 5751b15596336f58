package solve

import (
	"math"

	"github.com/termwise/termwise/fit/internal/qr"
)

// rounding is the relative error of a sum of a few products.
const rounding = 1e-15

// precision says which steps are too small to matter. It is fixed by the first
// pass: under separation the later standard errors grow without bound, and any
// step would look small beside them.
//
// Its norms are over the rows, with the working weights, on the scale of the link.
type precision struct {
	Tolerance  float64
	Condition  float64   // of the weighted columns
	Response   float64   // the norm of the working response
	Typical    float64   // the size of one row's
	UnitErrors []float64 // how far each coefficient moves with a row's response
}

// precision works out how small a step is negligible.
func (t *startingTally) precision(triangle *qr.Triangle, solution *qr.Solution) precision {
	s, sums := t.solver, t.Sums
	response := math.Sqrt(triangle.Solve(nil).RSS)
	if !t.hasEdge {
		// A link such as the logarithm has a natural unit, even if every linear predictor is 0.
		response = max(response, math.Sqrt(sums.Weights))
	}
	// The harmonic mean heeds the rows of least weight. With the plain mean, a
	// group of huge counts would make every change in the others look small.
	typicalWeight := float64(sums.Weighted) / sums.InverseWeights
	return precision{
		Tolerance:  s.config.Tolerance,
		Response:   response,
		Typical:    response * math.Sqrt(typicalWeight/sums.Weights),
		UnitErrors: s.spread(solution.Kept, solution.UnitErrors()),
		Condition:  solution.Condition(),
	}
}

// A stride is the size of a step, as the tests of convergence see it.
type stride struct {
	From, Change []float64 // of the coefficients
	Move         float64   // the norm of the change in the linear predictors
	Deviance     float64   // where it starts
	Noise        float64   // the norm of the rounding in the linear predictors there
}

// negligible reports whether a fraction of a step is within the tolerance.
// Nearly collinear columns have huge coefficients, beside which a step can look
// small and still move the fitted values a long way, so both are tested.
func (p precision) negligible(fraction float64, s stride) bool {
	tolerance := max(p.Tolerance, rounding*p.Condition)
	for j, change := range s.Change {
		scale := p.UnitErrors[j] * p.Typical
		allowed := tolerance*(math.Abs(s.From[j])+scale) + rounding*p.UnitErrors[j]*p.Response
		if !(fraction*math.Abs(change) <= allowed) {
			return false
		}
	}
	residuals := math.Sqrt(max(s.Deviance, 0))
	allowed := 10*p.Tolerance*(residuals+p.Response) + rounding*p.Condition*residuals + s.Noise
	return fraction*s.Move <= allowed
}

// devianceNoise returns the change in deviance that rounding alone can make at the start of a step.
func (p precision) devianceNoise(s stride) float64 {
	deviance := max(s.Deviance, 0)
	inSums := 1e-11*deviance + 10*rounding*p.Response*p.Response
	return inSums + s.Noise*(2*math.Sqrt(deviance)+s.Noise)
}
