package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/glm"
)

// A point is some coefficients, and the problem that is posed there. That is the
// user's own if Shift and Shrink are 0; path.go says what the others are for.
// A step from one point to another has the same type.
type point struct {
	Coef     []float64
	Shift    float64 // how far the offsets are moved to the center
	Shrink   float64 // how far the responses are moved to the center
	LogTheta float64 // if the fit estimates a negative binomial's theta
}

// plus returns the point that is a fraction of a step from p.
func (p point) plus(fraction float64, step point) point {
	return point{
		Coef:     floats.AddScaledTo(make([]float64, len(p.Coef)), p.Coef, fraction, step.Coef),
		Shift:    p.Shift + fraction*step.Shift,
		Shrink:   p.Shrink + fraction*step.Shrink,
		LogTheta: p.LogTheta + fraction*step.LogTheta,
	}
}

// isOnPath reports whether the problem at p is an easier one than the user's.
func (p point) isOnPath() bool { return p.Shift > 0 || p.Shrink > 0 }

// center is a mean well inside the family's range, and its linear predictor.
type center struct{ Mean, Linear float64 }

// An evaluator evaluates the family and the link on batches. After a call of
// evaluate, its fields describe that batch at that point.
type evaluator struct {
	model  glm.Model
	rows   glm.Rows
	y      []float64
	linear []float64

	center         center
	estimatesTheta bool
	shrunk         buffer
	linearSpace    buffer
}

func (s *Solver) newEvaluator(c center) *evaluator {
	return &evaluator{model: s.model(), center: c, estimatesTheta: glm.EstimatesTheta(s.config.Family)}
}

// evaluate returns the deviance, which is NaN if a row is out of range.
func (e *evaluator) evaluate(b *Batch, p point) float64 {
	e.linear = e.linearSpace.sized(len(b.Y))
	b.Linear(e.linear, p.Coef)
	if e.estimatesTheta {
		e.model = e.model.WithTheta(math.Exp(p.LogTheta))
	}
	e.y = b.Y
	model := e.model
	switch {
	case p.Shift > 0:
		var center float64
		model, center = e.model.Barrier(e.center.Linear)
		e.y = e.shrunk.sized(len(b.Y))
		for i := range e.y {
			e.y[i] = center
			e.linear[i] += e.shift(b, p, i)
		}
	case p.Shrink > 0:
		e.y = e.shrunk.sized(len(b.Y))
		for i, y := range b.Y {
			e.y[i] = (1-p.Shrink)*y + p.Shrink*e.center.Mean
		}
	}
	return model.Evaluate(&e.rows, e.y, e.linear, b.Prior)
}

// shift returns what a point's Shift adds to the linear predictor of row i.
func (e *evaluator) shift(b *Batch, p point, i int) float64 {
	return p.Shift * (e.center.Linear - at(b.Offset, i, 0))
}

// model returns the family and the link, with the final theta once that is known.
func (s *Solver) model() glm.Model {
	model := glm.New(s.config.Family, s.config.Link)
	if s.state.Result.EstimatedTheta {
		return model.WithTheta(s.state.Result.Parameter)
	}
	return model
}

// likelihoodWeights returns the weights that a family's likelihood sees, or nil.
// As in R, any weight beyond stated trials multiplies that likelihood.
func likelihoodWeights(b *Batch) []float64 {
	if b.Trials != nil {
		return b.Trials
	}
	return b.Weights
}
