package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/glm"
)

// stepping tries the end of a step of the search, and gathers what the next step needs.
type stepping struct{ Search search }

type steppingTally struct {
	Deviance    float64 // NaN if a row is out of range
	Baseline    float64 // the deviance of the mean response, in an opening step
	Score       []float64
	Information informationSums
	Drift       []float64
	Theta       thetaSums
	Moves       moves
	Null        nullSums

	solver    *Solver
	search    *search
	trial     point
	evaluator *evaluator
	watching  bool
	first     buffer
	second    buffer
}

// findings are what a stepping pass has found at a point in range.
type findings struct {
	Deviance    float64
	Score       []float64
	Information information
	Expected    bool // whether the information is also the expected one

	// Drift is how the score changes with the problem: on the way to a Shift or
	// a Shrink of 0, if the point has one, and otherwise for a unit of log θ.
	Drift []float64
	Theta thetaSums
	Moves moves
}

func (p stepping) begin(s *Solver) tally {
	return &steppingTally{
		Score:       make([]float64, s.width),
		Information: s.newInformationSums(),
		Drift:       make([]float64, s.width),
		solver:      s,
		search:      &p.Search,
		trial:       p.Search.trial(),
		evaluator:   s.newEvaluator(p.Search.Known.Center),
		watching:    s.suspectsSeparation(&p.Search),
	}
}

func (t *steppingTally) add(b *Batch) error {
	c, e := t.search, t.evaluator
	if !e.estimatesTheta {
		c.Null.add(&t.Null, e, b)
	}
	if math.IsNaN(t.Deviance) {
		return nil
	}
	t.Deviance += e.evaluate(b, t.trial)
	if math.IsNaN(t.Deviance) {
		return nil
	}
	b.AddTransposed(t.Score, e.rows.Score)
	t.Information.add(t.solver, b, e)
	if t.watching {
		t.Moves.add(b, e, c.Step.Coef, &t.first, &t.second)
	}

	// These two come last, as they overwrite the evaluator's rows.
	t.addDrift(b)
	if c.Kind == openingStep && !t.nullIsBaseline() {
		t.Baseline += e.model.DevianceAt(&e.rows, b.Y, c.Known.MeanResponse, b.Prior)
	}
	return nil
}

// nullIsBaseline reports whether the null model's sums in this pass are those of the mean response.
func (t *steppingTally) nullIsBaseline() bool {
	return t.search.Null.Kind == meanNull && !t.search.Null.Done && !t.evaluator.estimatesTheta
}

func (t *steppingTally) addDrift(b *Batch) {
	e := t.evaluator
	if !e.estimatesTheta && !t.trial.isOnPath() {
		return
	}
	drift := t.first.sized(len(b.Y))
	if e.estimatesTheta && t.trial.Shift == 0 {
		t.Theta.add(e.model.ThetaDerivatives(&e.rows, drift, e.y, e.linear, b.Prior))
	}
	switch {
	case t.trial.Shift > 0:
		for i, weight := range e.rows.Observed {
			drift[i] = weight * e.shift(b, t.trial, i)
		}
	case t.trial.Shrink > 0:
		floats.ScaleTo(drift, -1, e.rows.Score)
		e.model.Evaluate(&e.rows, b.Y, e.linear, b.Prior)
		floats.Add(drift, e.rows.Score)
	}
	b.AddTransposed(t.Drift, drift)
}

func (t *steppingTally) merge(other tally) {
	o := other.(*steppingTally)
	t.Deviance += o.Deviance
	t.Baseline += o.Baseline
	floats.Add(t.Score, o.Score)
	t.Information.merge(o.Information)
	floats.Add(t.Drift, o.Drift)
	t.Theta.add(o.Theta.Slope, o.Theta.Curvature)
	t.Moves.merge(o.Moves)
	t.Null.merge(o.Null)
}

func (t *steppingTally) finish() (phase, error) {
	s := t.solver
	c := *t.search
	baseline := t.Baseline
	if t.nullIsBaseline() {
		baseline = t.Null.Deviance
	}
	if !glm.EstimatesTheta(s.config.Family) {
		c.Null = c.Null.advance(t.Null)
	}
	if !s.accepts(&c, t.Deviance, baseline) {
		return s.retreat(c, math.IsNaN(t.Deviance))
	}
	information, err := t.Information.factor(s)
	if err != nil {
		return nil, err
	}
	if !information.isUsable() || !allFinite(t.Score) || !allFinite(t.Drift) {
		return s.retreat(c, false)
	}
	return s.advance(c, findings{
		Deviance:    t.Deviance,
		Score:       t.Score,
		Information: information,
		Expected:    t.evaluator.model.IsCanonical() && t.Information.Raised == 0,
		Drift:       t.Drift,
		Theta:       t.Theta,
		Moves:       t.Moves,
	})
}
