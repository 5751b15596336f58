package within

import (
	"math"
	"slices"
)

// Tightest is the smallest tolerance that rounding lets [System.Solve] reach.
const Tightest = 1e-11

// Solve returns the effects a for each of some columns x, given their sums DᵀWx and
// their weighted lengths. It reports whether it reached the tolerance, which bounds
// the estimated error of Da as a share of the length of x.
func (s *System) Solve(sums Table, lengths []float64, tolerance float64) (effects Table, converged bool) {
	effects = NewTable(len(lengths), s.shape.Effects)
	if len(s.shape.Factors) == 0 {
		return effects, true
	}
	s.refresh()
	converged = true
	for b := range effects {
		var p problem
		p.lead, p.sides = s.split(sums[b])
		lengths := lengths[b*Lanes : min((b+1)*Lanes, len(lengths))]
		for lane, length := range lengths {
			p.goals[lane] = tolerance * length
			p.floors[lane] = Tightest * length
		}
		if len(lengths) < Lanes && len(s.rows.Weights) == 0 && s.probe == nil && s.needsProbe() {
			s.addProbe(&p) // which costs nothing in a lane that is spare
		}
		converged = s.solve(effects[b], &p) && converged
	}
	return effects, converged
}

// problem is the right-hand sides in each lane, and the errors at which to stop.
type problem struct {
	lead, sides   []Quad
	goals, floors Quad
	start         []Quad // or nil for zeros
	hasProbe      bool
}

// split returns a view of the leading part of a vector, and a copy of the rest.
func (s *System) split(all []Quad) (lead, reduced []Quad) {
	start, end := s.shape.Start(s.rows.Lead), s.shape.end(s.rows.Lead)
	return all[start:end], slices.Concat(all[:start], all[end:])
}

// complete sets all the effects from the reduced ones, by back substitution.
func (s *System) complete(effects, x, lead []Quad) {
	start, end := s.shape.Start(s.rows.Lead), s.shape.end(s.rows.Lead)
	s.sweep(nil, effects[start:end], x, lead)
	copy(effects[:start], x)
	copy(effects[end:], x[start:])
}

// solve sets the effects of a problem, and reports whether they converged.
func (s *System) solve(effects []Quad, p *problem) (converged bool) {
	x := make([]Quad, s.size)
	converged = true
	if s.size > 0 {
		residual := make([]Quad, s.size)
		s.sweep(residual, nil, p.start, p.lead)
		for i := range residual {
			residual[i].scale(-1)
			residual[i].add(&p.sides[i])
		}
		s.chooseStrength()
		for {
			var outcome outcome
			x, outcome = s.conjugateGradients(slices.Clone(residual), p)
			if outcome != tooSlow {
				converged = outcome == reached
				break
			}
		}
	}
	if p.hasProbe {
		s.takeProbe(x, p, converged)
	}
	s.complete(effects, x, p.lead)
	return converged
}

type outcome uint8

const (
	reached outcome = iota
	gaveUp
	tooSlow // and there is a stronger preconditioner to start again with
)

// conjugateGradients solves Sx = r in each lane, by the preconditioned method of
// Hestenes and Stiefel. It overwrites r. With z the preconditioned residual, rᵀz
// estimates the squared error of the fitted values.
func (s *System) conjugateGradients(r []Quad, p *problem) ([]Quad, outcome) {
	x := make([]Quad, s.size)
	z := make([]Quad, s.size)
	product := make([]Quad, s.size)
	s.precondition(z, r)
	direction := slices.Clone(z)
	errors := dot(r, z)

	// A loose goal still asks for progress, lest groups of little weight stand still.
	const leastProgress = 1e-2
	var goals Quad
	for lane, squared := range errors {
		goal := max(min(p.goals[lane], leastProgress*math.Sqrt(squared)), p.floors[lane])
		goals[lane] = goal * goal
	}

	// Past the level of rounding the iteration can run away, so its best is kept.
	best := make([]Quad, s.size)
	least := errors
	var history []float64
	for sweeps := 0; ; sweeps++ {
		distance := 0.0 // the logarithm of the worst ratio of error to goal
		for lane, squared := range least {
			if squared > goals[lane] {
				distance = max(distance, math.Log(squared)-math.Log(goals[lane]), math.SmallestNonzeroFloat64)
			}
		}
		history = append(history, distance)
		switch {
		case distance == 0:
			return best, reached
		case isSlow(history) && s.strengthen():
			return nil, tooSlow
		case sweeps == s.MaxSweeps || isStuck(history):
			return best, gaveUp
		}

		s.sweep(product, nil, direction, nil)
		curvatures := dot(direction, product)
		var steps, backs Quad
		for lane := range steps {
			if least[lane] > goals[lane] && curvatures[lane] > 0 {
				steps[lane] = errors[lane] / curvatures[lane]
				backs[lane] = -steps[lane]
			}
		}
		for i := range x {
			x[i].addProduct(&steps, &direction[i])
			r[i].addProduct(&backs, &product[i])
		}
		s.precondition(z, r)
		next := dot(r, z)
		var carried Quad
		for lane, step := range steps {
			if step == 0 {
				continue
			}
			carried[lane] = next[lane] / errors[lane]
			if next[lane] < least[lane] {
				least[lane] = next[lane]
				for i := range best {
					best[i][lane] = x[i][lane]
				}
			}
		}
		errors = next
		for i := range z {
			z[i].addProduct(&carried, &direction[i])
		}
		direction, z = z, direction
	}
}

// isSlow reports whether the latest rate of progress would take many more sweeps.
// history has the distance from the goal before each sweep.
func isSlow(history []float64) bool {
	const fewest, window, tolerated = 4, 2, 60
	last := len(history) - 1
	if last < fewest {
		return false
	}
	span := max(window, last/2)
	rate := (history[last-span] - history[last]) / float64(span)
	return history[last] > tolerated*rate
}

// isStuck reports whether a long time has brought no progress at all.
func isStuck(history []float64) bool {
	const patience = 1000
	last := len(history) - 1
	return last >= patience && history[last] == history[last-patience]
}
