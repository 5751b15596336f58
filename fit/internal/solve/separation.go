package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
)

// Separation shows as a step that takes the fitted values of some rows towards
// responses that the link puts at infinity, and moves no other row. The
// likelihood then rises without end along that step.

// moves are the largest changes that a step makes in a linear predictor.
type moves struct {
	Outward  float64 // towards a response at infinity
	Resisted float64 // of any other kind
}

// suspectsSeparation reports whether a step is worth watching: the deviance has
// stopped falling, and by now most fits have converged.
func (s *Solver) suspectsSeparation(c *search) bool {
	const usualSteps, flat = 6, 1e-8
	return c.Kind == newtonStep && !c.From.isOnPath() &&
		s.state.Result.Iterations >= usualSteps && c.Last.Decrement <= flat*(c.Last.Deviance+0.1)
}

// add takes in what a step does to a batch that e has just evaluated.
// It overwrites two buffers.
func (m *moves) add(b *Batch, e *evaluator, step []float64, first, second *buffer) {
	changes := first.sized(len(b.Y))
	targets := second.sized(len(b.Y))
	b.MulVec(changes, step)
	e.model.Linear(targets, b.Y)
	for i, change := range changes {
		atInfinity := math.IsInf(targets[i], 0)
		switch {
		case b.prior(i) == 0:
		case atInfinity && targets[i]*change > 0:
			m.Outward = max(m.Outward, math.Abs(change))
		case atInfinity && e.rows.Deviance[i] < 1e-100:
			// The row is so far out that no step within reach would bring it back.
		default:
			m.Resisted = max(m.Resisted, math.Abs(change))
		}
	}
}

func (m *moves) merge(other moves) {
	m.Outward = max(m.Outward, other.Outward)
	m.Resisted = max(m.Resisted, other.Resisted)
}

// showSeparation reports whether the resisted moves are no more than rounding.
// A looser test would take a row of extreme leverage for separation.
func (m moves) showSeparation(p precision) bool {
	slack := min(max(1e-10, 1e3*rounding*p.Condition), 1e-6)
	return m.Outward > 1e-3 && m.Resisted <= slack*m.Outward
}

// warnOfSeparation names the columns that take part in a step.
func (s *Solver) warnOfSeparation(c search, step []float64) {
	sizes := make([]float64, s.width)
	for _, j := range s.state.Kept {
		sizes[j] = math.Abs(step[j]) / c.Known.Precision.UnitErrors[j]
	}
	least := 1e-4 * floats.Max(sizes)
	var growing []int
	for j, size := range sizes {
		if size > least {
			growing = append(growing, j)
		}
	}
	extent := "quasi-complete separation: some rows are"
	if c.Last.Deviance < 1e-6 {
		extent = "complete separation: every row is"
	}
	s.warn(diag.Separation, "%s predicted perfectly, so the estimates for %s grow without bound and their standard errors mean nothing",
		extent, s.nameColumns(growing))
}
