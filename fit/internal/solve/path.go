package solve

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/glm"
)

// Some links give a mean in range for only some linear predictors: the log link
// of a probability needs them negative. That brings two troubles, and both are
// met by following a path from an easy problem to the user's own, as
// interior-point methods do.
//
// The first is to find coefficients in range at all. With every offset and
// every response replaced by the center, coefficients of zero are in range, and
// are the maximum. Shift says how far the offsets are so replaced, and goes from
// 1 to 0. The responses stay at the center meanwhile, which keeps the linear
// predictors away from the edge.
//
// The second is that a response on the edge does not repel the fit from it. A
// zero count has the log-likelihood -mean, so under the identity link Newton's
// steps aim through a mean of zero. A line search then creeps up to the edge
// and jams there, even if the maximum is inside. Moving the responses by the
// fraction Shrink towards the center adds a multiple of log(mean), which is a
// barrier. Shrink then goes to 0 in stages. If the maximum is inside the range,
// Newton's method ends there; if not, the path ends at the best point on the edge.
//
// Along either path, Newton steps correct the coefficients for the present
// problem. Then a moving step changes the problem, and the coefficients by what
// the drift of the score predicts.

// path is what a search remembers for these paths.
type path struct {
	Blocked    int     // Newton steps that left the range
	Raised     bool    // whether the barrier has been raised, which happens once
	ShiftSteps int     // steps that were taken to get in range
	LastMove   float64 // the length of the last moving step
}

func (p *path) noteStep(kind stepKind, length float64) {
	if kind == movingStep {
		p.LastMove = length
	}
}

var errNoRange = errors.New("no coefficients were found that keep the means in the family's range; try another link, or add an intercept")

// seekRange starts the path to coefficients that are in range.
func (s *Solver) seekRange(c search) phase {
	c.From = point{Coef: make([]float64, s.width)}
	c.aim(movingStep, point{Coef: make([]float64, s.width), Shift: 1})
	c.Retreats = mostRetreats // a part of this step is of no use
	return stepping{Search: c}
}

// continueToRange returns the phase that follows a point whose Shift is not yet 0.
func (s *Solver) continueToRange(c search, found findings, settled bool) (phase, error) {
	const mostSteps = 200
	c.Path.ShiftSteps++
	if c.Path.ShiftSteps > mostSteps {
		return nil, errNoRange
	}
	// The next move is likely to be cut as short as the last.
	if change, ready := c.predict(found, 1, c.Path.LastMove/10); ready || settled {
		c.aim(movingStep, point{Coef: change, Shift: -c.From.Shift})
	}
	return c.proceed(), nil
}

// needsBarrier reports whether steps from a point have been blocked often enough to suspect a jam.
func (p *path) needsBarrier(from point) bool {
	const patience = 3
	return p.Blocked >= patience && !p.Raised && !from.isOnPath()
}

// endsAtEdge reports whether a trial that is out of range shows the maximum to
// be on the edge. It does once the barrier has been lowered all the way, unless
// theta is still moving.
func (s *Solver) endsAtEdge(c *search) bool {
	return c.Path.Raised && !c.trial().isOnPath() && !glm.EstimatesTheta(s.config.Family)
}

// raiseBarrier starts the path of shrunken responses.
func (c search) raiseBarrier() phase {
	const firstShrink = 0.1
	c.Path.Raised = true
	c.aim(movingStep, point{Coef: make([]float64, len(c.From.Coef)), Shrink: firstShrink})
	return stepping{Search: c}
}

// lowerBarrier replaces the Newton step by one to the next stage, if it is time.
func (c *search) lowerBarrier(found findings, settled bool) {
	const remaining, leastShrink = 1.0 / 32, 1e-10
	fraction := 1 - remaining
	change, ready := c.predict(found, fraction, remaining/2)
	if !ready && !settled {
		return
	}
	step := point{Coef: change, Shrink: -fraction * c.From.Shrink, LogTheta: found.Theta.cautiousStep()}
	if c.From.Shrink < leastShrink {
		step.Shrink = -c.From.Shrink
	}
	c.aim(movingStep, step)
	c.Theta = newThetaSearch()
}

// predict returns the change in the coefficients for a fraction of the drift,
// with the Newton step included. It also reports whether the point is near
// enough to the path for that to hold: the Newton step must be at most the
// given share of the whole move.
func (c *search) predict(found findings, fraction, share float64) (change []float64, ready bool) {
	tangent, _ := found.Information.solve(found.Drift)
	ready = c.Last.Decrement <= share*share*floats.Dot(found.Drift, tangent)
	return floats.AddScaledTo(tangent, c.Step.Coef, fraction, tangent), ready
}
