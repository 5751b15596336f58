package solve

import (
	"math"

	"github.com/termwise/termwise/fit/internal/qr"
)

// score sums the deviance at the final coefficients, and the log-likelihood
// with the dispersion that R takes for it.
func (p *Pass) score(b *Batch) {
	s := p.solver
	family, dispersion := s.config.Family, 1.0
	if deviance := float64(s.state.Result.Deviance); is(family, "gaussian") {
		dispersion = deviance / s.state.Result.Observations
	} else if !family.FixedDispersion() {
		dispersion = deviance / s.state.Weight
	}
	linear, likelihood, deviance := p.vector(0, len(b.Y)), 0.0, 0.0
	b.Linear(linear, s.state.Result.Coef)
	for i, y := range b.Y {
		if weight, count := b.Weight(i), b.Count(i); weight*count > 0 {
			mean, _ := s.config.Link.Mean(linear[i])
			likelihood += count * (weight / b.trials(i)) * family.LogLikelihood(y, mean, b.trials(i), dispersion)
			deviance += count * weight * family.Deviance(y, mean)
		}
	}
	p.Sums.LogLikelihood += likelihood
	p.Sums.Deviance += deviance
	if s.state.Result.Converged && s.hasEdge() {
		p.watchEdge(b, linear)
	}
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
func (p *Pass) watchEdge(b *Batch, linear []float64) {
	moves := p.vector(1, len(b.Y))
	qr.MulVec(moves, b.X, p.solver.state.Search.Step)
	for i, y := range b.Y {
		if b.Weight(i)*b.Count(i) > 0 && !(p.solver.inRange(y, linear[i]) && p.solver.inRange(y, linear[i]+10*moves[i])) {
			p.Sums.Invalid++
		}
	}
}

func (s *Solver) scored(p *Pass) {
	r := &s.state.Result
	if p.Sums.Invalid > 0 { // so score again, at coefficients that have been tried
		s.warnOfEdge()
		r.Coef = s.state.Search.From
		return
	}
	r.LogLikelihood, r.Deviance = Number(p.Sums.LogLikelihood), Number(p.Sums.Deviance)
	s.conclude()
}
