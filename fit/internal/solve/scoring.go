package solve

import (
	"math"

	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/qr"
)

// scoring is the last pass of a GLM's search. At the final coefficients it takes
// the deviance, the log-likelihood, Pearson's statistic and the expected information.
type scoring struct {
	Search    search
	Converged bool // if so the final point is the end of the last step, and otherwise its start
}

// stopAt returns the scoring of a search that has not converged.
func stopAt(c search) phase { return scoring{Search: c} }

// converge returns what follows a negligible step. For logistic and Poisson
// regression that is no further pass, as the last one has found all that is needed.
func (s *Solver) converge(c search) phase {
	if c.ThetaAtLimit {
		s.warnOfTheta(c)
		return stopAt(c)
	}
	const slight = 1e-10
	last := c.Last
	if !c.Known.Exact || !last.Expected || s.model().HasEdge() || last.Decrement > slight*last.Deviance {
		return scoring{Search: c, Converged: true}
	}
	r := &s.state.Result
	r.Converged = true
	r.Coef = c.trial().Coef
	r.Deviance = fitted.Number(last.Deviance - last.Decrement)
	r.LogLikelihood = fitted.Number(c.Known.Saturated) - r.Deviance/2
	return s.finishNull(c.Null, s.conclude(last.Triangle, s.solve(last.Triangle, s.state.Kept), math.NaN()))
}

func (p *scoring) final() point {
	c := &p.Search
	if p.Converged {
		return c.trial()
	}
	return point{Coef: c.From.Coef, LogTheta: c.From.LogTheta}
}

// likelihoodDispersion returns the dispersion at which R takes the log-likelihood.
func (p *scoring) likelihoodDispersion(s *Solver) float64 {
	family, last := s.config.Family, p.Search.Last
	deviance := last.Deviance
	if p.Converged && last.Decrement < deviance/2 {
		deviance -= last.Decrement
	}
	switch {
	case family.FixedDispersion():
		return 1
	case glm.HasPrecision(family):
		return deviance / s.state.Result.Observations
	}
	return deviance / p.Search.Known.Weight
}

type scoringTally struct {
	Deviance      float64
	LogLikelihood float64
	Pearson       float64
	NearEdge      int      // rows that a few more of the last step would take out of range
	Information   *squares // nil if the search's last is the expected one
	Null          nullSums

	solver    *Solver
	phase     *scoring
	final     point
	evaluator *evaluator
	scratch   buffer
}

func (p scoring) begin(s *Solver) tally {
	t := &scoringTally{solver: s, phase: &p, final: p.final(), evaluator: s.newEvaluator(p.Search.Known.Center)}
	if !p.Search.Last.Expected {
		t.Information = s.newSquares(s.width)
	}
	return t
}

func (t *scoringTally) add(b *Batch) error {
	e := t.evaluator
	t.Deviance += e.evaluate(b, t.final)
	if math.IsNaN(t.Deviance) {
		return nil
	}
	t.Pearson += e.rows.Pearson()
	if t.Information != nil {
		scale := t.scratch.sized(len(b.Y))
		for i, weight := range e.rows.Expected {
			scale[i] = math.Sqrt(weight)
		}
		t.Information.add(b, nil, scale)
	}
	if t.phase.Converged && e.model.HasEdge() {
		t.watchEdge(b)
	}
	dispersion := t.phase.likelihoodDispersion(t.solver)
	t.LogLikelihood += e.model.LogLikelihood(&e.rows, b.Y, e.linear, b.Prior, likelihoodWeights(b), dispersion)
	t.phase.Search.Null.add(&t.Null, e, b)
	return nil
}

// watchEdge counts the rows that are near the edge. Steps also shrink on the
// way to a maximum that is on it.
func (t *scoringTally) watchEdge(b *Batch) {
	const steps = 10
	e := t.evaluator
	changes := t.scratch.sized(len(b.Y))
	b.MulVec(changes, t.phase.Search.Step.Coef)
	for i, change := range changes {
		if b.prior(i) > 0 && !e.model.InRange(e.linear[i]+steps*change) {
			t.NearEdge++
		}
	}
}

func (t *scoringTally) merge(other tally) {
	o := other.(*scoringTally)
	t.Deviance += o.Deviance
	t.LogLikelihood += o.LogLikelihood
	t.Pearson += o.Pearson
	t.NearEdge += o.NearEdge
	if t.Information != nil {
		t.Information.merge(o.Information)
	}
	t.Null.merge(o.Null)
}

func (t *scoringTally) finish() (phase, error) {
	s := t.solver
	c := t.phase.Search
	if t.phase.Converged && (math.IsNaN(t.Deviance) || t.NearEdge > 0) {
		s.warnOfStall()
		return stopAt(c), nil
	}
	if math.IsNaN(t.Deviance) {
		return nil, errOverflow
	}
	triangle, solution, err := t.expectedInformation()
	if err != nil {
		return nil, err
	}
	r := &s.state.Result
	r.Converged = t.phase.Converged
	r.Coef = t.final.Coef
	r.Deviance = fitted.Number(t.Deviance)
	r.LogLikelihood = fitted.Number(t.LogLikelihood)
	if glm.EstimatesTheta(s.config.Family) {
		r.Parameter = math.Exp(t.final.LogTheta)
		r.EstimatedTheta = true
	}
	return s.finishNull(c.Null.advance(t.Null), s.conclude(triangle, solution, t.Pearson)), nil
}

// expectedInformation returns its factor, and the solution for the kept columns.
// Where the expected weights are too extreme to factor, Newton's stand in.
func (t *scoringTally) expectedInformation() (*qr.Triangle, *qr.Solution, error) {
	kept := t.solver.state.Kept
	if t.Information != nil {
		triangle, err := t.Information.factor()
		if err != nil {
			return nil, nil, err
		}
		if triangle.Finite() {
			if solution := triangle.Solve(kept); len(solution.Kept) == len(kept) {
				return triangle, solution, nil
			}
		}
	}
	triangle := t.phase.Search.Last.Triangle
	return triangle, t.solver.solve(triangle, kept), nil
}
