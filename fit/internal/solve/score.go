package solve

import (
	"math"

	"github.com/termwise/termwise/fit/internal/glm"
)

// scoring sums the deviance at the final coefficients, and the log-likelihood
// with the dispersion that R takes for it.
type scoring struct {
	Search search
	Coef   []float64
}

type scoringTally struct {
	Invalid                 int
	Deviance, LogLikelihood float64

	solver        *Solver
	phase         scoring
	linear, moves buffer
}

func (p scoring) begin(s *Solver) tally { return &scoringTally{solver: s, phase: p} }

func (p *scoringTally) merge(other tally) {
	o := other.(*scoringTally)
	p.Invalid += o.Invalid
	p.Deviance += o.Deviance
	p.LogLikelihood += o.LogLikelihood
}

func (p *scoringTally) add(b *Batch) error {
	s := p.solver
	family, dispersion := s.config.Family, 1.0
	if deviance := p.phase.Search.Deviance; glm.HasPrecision(family) && !family.FixedDispersion() {
		dispersion = deviance / s.state.Result.Observations
	} else if !family.FixedDispersion() {
		dispersion = deviance / p.phase.Search.Weight
	}
	linear, likelihood, deviance := p.linear.sized(len(b.Y)), 0.0, 0.0
	b.Linear(linear, p.phase.Coef)
	for i, y := range b.Y {
		if weight, count := b.Weight(i), b.Count(i); weight*count > 0 {
			mean, _ := s.config.Link.Mean(linear[i])
			likelihood += count * (weight / b.trials(i)) * family.LogLikelihood(y, mean, b.trials(i), dispersion)
			deviance += count * weight * family.Deviance(y, mean)
		}
	}
	p.LogLikelihood += likelihood
	p.Deviance += deviance
	if s.state.Result.Converged && s.hasEdge() {
		p.watchEdge(b, linear)
	}
	return nil
}

func (s *Solver) inRange(y, linear float64) bool {
	mean, _, _, ok := Working(s.config.Family, s.config.Link, y, linear)
	bounded := boundsOf(s.config.Link)
	return ok && !math.IsNaN(s.config.Family.Deviance(y, mean)) && (bounded == nil || bounded.InRange(linear))
}

// hasEdge reports whether the link can take a mean out of the family's range.
func (s *Solver) hasEdge() bool { return !s.inRange(1, -30) || !s.inRange(1, 30) }

// watchEdge counts the rows that a few more of the last step would take out of
// range. Steps also shrink on the way to an optimum that is on the edge.
func (p *scoringTally) watchEdge(b *Batch, linear []float64) {
	moves := p.moves.sized(len(b.Y))
	b.MulVec(moves, p.phase.Search.Step)
	for i, y := range b.Y {
		if b.Weight(i)*b.Count(i) > 0 && !(p.solver.inRange(y, linear[i]) && p.solver.inRange(y, linear[i]+10*moves[i])) {
			p.Invalid++
		}
	}
}

func (p *scoringTally) finish() (phase, error) {
	s := p.solver
	r := &s.state.Result
	if p.Invalid > 0 { // so score again, at coefficients that have been tried
		s.warnOfEdge()
		return scoring{Search: p.phase.Search, Coef: p.phase.Search.From}, nil
	}
	r.LogLikelihood, r.Deviance = Number(p.LogLikelihood), Number(p.Deviance)
	r.Coef = p.phase.Coef
	triangle := s.triangle()
	return s.conclude(triangle, triangle.Solve(s.state.Kept), p.phase.Search.Pearson), nil
}
