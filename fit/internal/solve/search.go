package solve

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/qr"
)

// A GLM is fitted by Newton's method with a line search.
//
// A stepping pass tries the end of a step, and gathers the deviance, the score
// and the observed information there. If the deviance has fallen by a fair part
// of what the step promised, the point is accepted, and the same pass has
// already given the next step. So an easy fit takes one pass for each step.
//
// Otherwise a probing pass takes the deviance at several fractions of the step,
// and the best is tried. For a concave likelihood that reaches the maximum from
// any point in range, unless steps keep running into the edge of the range.
// path.go deals with that, and finds a point in range if none is at hand.
//
// The observed information is what makes the last steps quadratic for every
// link. The standard errors come from the expected information, as R's do.

// search is the progress of Newton's method. A pass tries From + Length·Step.
type search struct {
	Known constants
	Null  nullModel

	Kind   stepKind
	From   point
	Step   point
	Length float64

	Openings []point  // coefficients to choose from, until the first is accepted
	Last     accepted // what the pass at From found

	Probed   bool // whether a probing pass chose the length, or the opening
	Crawling bool // whether the step promises the same as the last, as it does next to a barrier
	Retreats int  // failed trials since From
	Path     path

	Theta        scalarSearch // of log θ
	ThetaAtLimit bool         // whether the fit ended with theta at an end of its range
}

// constants are what the starting pass found.
type constants struct {
	Center       center
	MeanResponse float64
	Weight       float64 // the sum of the prior weights
	OnEdge       bool    // whether a response is at the edge of the link's range
	Saturated    float64 // the log-likelihood of the saturated model
	Exact        bool    // whether the log-likelihood is Saturated less half the deviance
	Precision    precision
}

// accepted describes a point that a stepping pass has accepted.
type accepted struct {
	Deviance  float64
	Decrement float64      // Newton's: the fall in deviance that the step from here promises
	Noise     float64      // the norm of the rounding in the linear predictors
	Triangle  *qr.Triangle // of the rows with Newton's weights
	Expected  bool         // whether those are the expected weights
}

// A stepKind says what it takes for the end of a step to be accepted.
type stepKind uint8

const (
	openingStep stepKind = iota // to the first coefficients: they must not be absurd
	newtonStep                  // within one problem: the deviance must fall
	movingStep                  // to another problem: the end must only be in range
)

// newSearch returns a search that opens with the user's starting values, if
// there are any, or else with the first of the given coefficients.
func (s *Solver) newSearch(known constants, openings []point, null nullModel) search {
	if s.config.Start != nil {
		start := s.spread(s.state.Kept, gather(s.state.Kept, s.config.Start))
		openings = slices.Insert(openings, 0, point{Coef: start})
	}
	return search{
		Known:    known,
		Null:     null,
		From:     point{Coef: make([]float64, s.width)},
		Step:     openings[0],
		Length:   1,
		Openings: openings,
		Theta:    newThetaSearch(),
	}
}

func (c *search) trial() point { return c.From.plus(c.Length, c.Step) }

// hasFit reports whether From has been accepted, and is in range for the user's problem.
func (c *search) hasFit() bool { return c.Last.Triangle != nil && c.From.Shift == 0 }

func (c *search) stride() stride {
	return stride{
		From:     c.From.Coef,
		Change:   c.Step.Coef,
		Move:     math.Sqrt(c.Last.Decrement),
		Deviance: c.Last.Deviance,
		Noise:    c.Last.Noise,
	}
}

// negligible reports whether a fraction of the step is within the tolerance.
func (c *search) negligible(fraction float64) bool {
	return c.Known.Precision.negligible(fraction, c.stride())
}

// accepts reports whether a deviance is low enough for the trial. baseline is
// that of the mean response, and is known only for an opening step.
func (s *Solver) accepts(c *search, deviance, baseline float64) bool {
	switch {
	case math.IsNaN(deviance):
		return false
	case c.Probed || c.Kind == movingStep:
		return true
	case c.Kind == openingStep && s.config.Start != nil:
		// From far up an exponential, Newton's method gains only a factor of e in each step.
		return deviance <= 100*baseline
	case c.Kind == openingStep:
		return deviance <= 2*baseline
	}
	// Armijo's condition.
	const fairPart = 0.2
	fall := c.Last.Deviance - deviance
	return fall >= fairPart*c.Last.Decrement-c.Known.Precision.devianceNoise(c.stride())
}

// mostRetreats is how many trials from one point may fail before the search stalls.
const mostRetreats = 8

var errStartOutOfRange = errors.New("the starting values put a mean outside the range of the family or the link")

// retreat returns the phase that follows a failed trial.
func (s *Solver) retreat(c search, outOfRange bool) (phase, error) {
	c.Retreats++
	switch {
	case c.Kind == openingStep && c.Probed:
		return s.seekRange(c), nil
	case c.Kind == openingStep && outOfRange && s.config.Start != nil && !s.isSubmodel():
		return nil, errStartOutOfRange
	case c.Kind == openingStep:
		return probing{Search: c, Points: c.Openings}, nil
	case c.Retreats > mostRetreats, outOfRange && s.endsAtEdge(&c):
		return s.stall(c)
	case c.Kind == movingStep:
		return s.next(c, probeMovingStep(c))
	}
	if outOfRange && c.Known.OnEdge {
		c.Path.Blocked++
	}
	if c.Path.needsBarrier(c.From) {
		return s.next(c, c.raiseBarrier())
	}
	return s.next(c, probeNewtonStep(c, c.Length/2, firstRungs))
}

// advance accepts the trial, and returns the phase that follows.
func (s *Solver) advance(c search, found findings) (phase, error) {
	r := &s.state.Result
	taken := c.Step.Coef
	separated := found.Moves.showSeparation(c.Known.Precision)
	before := c.Last.Decrement
	wasWholeStep := c.Kind == newtonStep && !c.Probed
	c.Path.noteStep(c.Kind, c.Length)
	c.From = c.trial()
	c.Openings = nil

	change, concave := found.Information.solve(found.Score)
	c.Last = accepted{
		Deviance:  found.Deviance,
		Decrement: max(0, floats.Dot(found.Score, change)),
		Noise:     rounding * found.Information.solution.Size(c.From.Coef),
		Triangle:  found.Information.triangle,
		Expected:  found.Expected,
	}
	c.aim(newtonStep, point{Coef: change})
	c.Crawling = wasWholeStep && math.Abs(c.Last.Decrement-before) < before/20 && s.model().HasEdge()
	settled := concave && (c.negligible(1) || wasWholeStep && s.isLastStep(&c, before))

	if c.From.Shift > 0 {
		return s.continueToRange(c, found, settled)
	}
	r.Iterations++
	switch {
	case c.From.Shrink > 0:
		c.lowerBarrier(found, settled)
	case s.moveTheta(&c, found, settled || separated):
	case settled:
		return s.converge(c), nil
	case separated:
		s.warnOfSeparation(c, taken)
		return stopAt(c), nil
	}
	if r.Iterations >= s.config.MaxIterations {
		return s.giveUp(c), nil
	}
	return s.next(c, c.proceed())
}

// isLastStep reports whether the step after this one is sure to be negligible,
// in a fit so large that a pass to confirm it is worth saving. Near the maximum
// each step is about the square of the last. before is the last step's decrement.
//
// The standard errors are then those at the start of this step, so the step must
// also be tiny beside them. Its length in their units is the root of the decrement.
func (s *Solver) isLastStep(c *search, before float64) bool {
	const manyRows, tiny = 100_000, 1e-6
	return s.state.Result.Rows >= manyRows && !s.model().HasEdge() &&
		c.Last.Decrement <= tiny*min(before, 1) && c.negligible(100*tiny)
}

// proceed returns the phase that tries a new step.
func (c search) proceed() phase {
	if c.Crawling && c.Kind == newtonStep {
		return probeLongerStep(c)
	}
	return stepping{Search: c}
}

// aim sets the step from From, to be tried at its full length.
func (c *search) aim(kind stepKind, step point) {
	c.Kind = kind
	c.Step = step
	c.Length = 1
	c.Probed = false
	c.Retreats = 0
}

// next returns the phase that the search wants, unless there is no pass left for it.
func (s *Solver) next(c search, wanted phase) (phase, error) {
	if s.config.LastChance && c.hasFit() {
		return s.giveUp(c), nil
	}
	return wanted, nil
}

func (s *Solver) giveUp(c search) phase {
	s.warn(diag.NotConverged, "the fit did not converge in %d iterations", s.state.Result.Iterations)
	return stopAt(c)
}

// stall returns the phase that follows when no fraction of a step is of use.
func (s *Solver) stall(c search) (phase, error) {
	switch {
	case !c.hasFit():
		return nil, errNoRange
	case c.Path.Blocked > 0 && !c.Path.Raised:
		return s.next(c, c.raiseBarrier())
	}
	s.warnOfStall()
	return stopAt(c), nil
}

func (s *Solver) warnOfStall() {
	cause := "the likelihood is flat to rounding, or columns are nearly collinear"
	if s.model().HasEdge() {
		cause = "the maximum is at the edge of the range that the " + s.config.Link.Name() + " link allows, where standard errors mean nothing"
	}
	s.warn(diag.NotConverged, "the fit did not converge: no step improves it, probably because %s", cause)
}

// isSubmodel reports whether some of the design's columns are left out.
func (s *Solver) isSubmodel() bool { return len(s.config.Columns) < s.width }
