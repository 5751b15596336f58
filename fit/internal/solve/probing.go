package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// probing is the line search. It takes the deviance at several points in one
// pass, which costs far less than a factorization at each.
type probing struct {
	Search  search
	Points  []point
	Lengths []float64 // of the step at each point, longest first; nil for an opening
}

// The rungs of a ladder are fractions of a Newton step, each half the last. The
// first ladder is short, since it nearly always holds the best length.
const firstRungs, laterRungs = 5, 16

// probeNewtonStep returns the probing of a ladder from the given length down.
func probeNewtonStep(c search, longest float64, rungs int) probing {
	lengths := make([]float64, rungs)
	for k := range lengths {
		lengths[k] = math.Ldexp(longest, -k)
	}
	return probeLengths(c, lengths)
}

// probeLongerStep returns the probing of multiples of a Newton step. Next to a
// barrier, the step itself only doubles the distance from the edge.
func probeLongerStep(c search) probing {
	var lengths []float64
	for _, exponent := range []int{48, 40, 32, 24, 20, 16, 12, 9, 6, 4, 2, 1, 0, -1} {
		lengths = append(lengths, math.Ldexp(1, exponent))
	}
	return probeLengths(c, lengths)
}

// probeMovingStep returns the probing of how far a step to another problem stays in range.
func probeMovingStep(c search) probing {
	lengths := []float64{0.999, 0.99, 0.96, 0.9, 0.8, 0.65, 0.5, 0.35, 0.2, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-5, 1e-6}
	if c.Probed { // a length that was in range has failed all the same
		floats.Scale(c.Length/2, lengths)
	}
	return probeLengths(c, lengths)
}

func probeLengths(c search, lengths []float64) probing {
	p := probing{Search: c, Lengths: lengths}
	for _, length := range lengths {
		p.Points = append(p.Points, c.From.plus(length, c.Step))
	}
	return p
}

type probingTally struct {
	Deviances []float64 // NaN for a point that is out of range

	solver    *Solver
	phase     *probing
	evaluator *evaluator
}

func (p probing) begin(s *Solver) tally {
	return &probingTally{
		Deviances: make([]float64, len(p.Points)),
		solver:    s,
		phase:     &p,
		evaluator: s.newEvaluator(p.Search.Known.Center),
	}
}

func (t *probingTally) add(b *Batch) error {
	for k, p := range t.phase.Points {
		if !math.IsNaN(t.Deviances[k]) {
			t.Deviances[k] += t.evaluator.evaluate(b, p)
		}
	}
	return nil
}

func (t *probingTally) merge(other tally) { floats.Add(t.Deviances, other.(*probingTally).Deviances) }

func (t *probingTally) finish() (phase, error) {
	c := t.phase.Search
	c.Probed = true
	switch c.Kind {
	case openingStep:
		return t.chooseOpening(c), nil
	case movingStep:
		return t.chooseMove(c)
	}
	return t.chooseLength(c)
}

// lowest returns the index of the lowest deviance, or -1 if no point is in range.
func (t *probingTally) lowest() int {
	best := floats.MinIdx(t.Deviances) // which passes over NaN
	if notFinite(t.Deviances[best]) {
		return -1
	}
	return best
}

func (t *probingTally) chooseOpening(c search) phase {
	best := t.lowest()
	if best < 0 {
		return t.solver.seekRange(c)
	}
	c.Step = t.phase.Points[best]
	return stepping{Search: c}
}

// chooseMove takes the second longest move that is in range. The longest may
// end next to the edge, from which Newton's method is slow to come away.
func (t *probingTally) chooseMove(c search) (phase, error) {
	longest := slices.IndexFunc(t.Deviances, func(d float64) bool { return !notFinite(d) })
	if longest < 0 || longest+1 == len(t.Deviances) {
		return t.solver.stall(c)
	}
	c.Length = t.phase.Lengths[longest+1]
	return t.solver.next(c, stepping{Search: c})
}

func (t *probingTally) chooseLength(c search) (phase, error) {
	s, lengths := t.solver, t.phase.Lengths
	best := t.lowest()
	last := len(lengths) - 1
	improves := best >= 0 && t.Deviances[best] < c.Last.Deviance
	if (!improves || best == last) && !c.negligible(lengths[last]) && lengths[last] > 0 {
		return s.next(c, probeNewtonStep(c, lengths[last], laterRungs))
	}
	if !improves || c.negligible(lengths[best]) {
		return s.stall(c)
	}
	c.Length = lengths[best]
	return s.next(c, stepping{Search: c})
}
