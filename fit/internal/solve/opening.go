package solve

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/qr"
)

// findCenter returns the first of some likely centers that is in range.
func (t *startingTally) findCenter() (center, error) {
	config := t.solver.config
	candidates := []float64{
		config.Link.Linear(t.Survey.meanResponse()),
		config.Link.Linear(t.Sums.ReachedMean / t.Sums.Reached),
		0, 1, -1, 0.5, 2,
	}
	i := slices.IndexFunc(candidates, t.model.InRange)
	if i < 0 {
		return center{}, fmt.Errorf("the %s link gives no mean in the range of the %s family", config.Link.Name(), config.Family.Name())
	}
	return center{Mean: glm.Mean(config.Link, candidates[i]), Linear: candidates[i]}, nil
}

// openings returns coefficients to open the search with. The first is the
// regression's, and the others are for when that is out of range or absurd, as
// it can be if a few rows have most of the weight.
func (t *startingTally) openings(c center, solution *qr.Solution) []point {
	s := t.solver
	regress := func(products []float64) point {
		return point{Coef: s.spread(solution.Kept, solution.SolveNormal(gather(solution.Kept, products)))}
	}
	zero := point{Coef: make([]float64, s.width)}
	regressed := point{Coef: s.spread(solution.Kept, solution.Coef)}

	// These come as near as they can to a linear predictor of 1, and to one at the center.
	constant := regress(t.WithConstant)
	if s.usesIntercept() {
		constant.Coef[0] = 1
	}
	level := zero.plus(c.Linear, constant).plus(-1, regress(t.WithOffset))

	away := regressed.plus(-1, level)
	openings := []point{regressed, level.plus(0.5, away), level.plus(0.125, away), level, zero}
	for _, intercept := range t.Offsets.intercepts(c) {
		openings = append(openings, zero.plus(intercept, constant))
	}
	return openings
}

// usesIntercept reports whether the first column is an intercept, and is being fitted.
func (s *Solver) usesIntercept() bool {
	return s.hasIntercept() && len(s.config.Columns) > 0 && s.config.Columns[0] == 0
}

// A span is the least and the greatest of some numbers. The zero value has seen none.
type span struct {
	Seen      bool
	Low, High float64
}

func (s *span) include(v float64) {
	if !s.Seen {
		*s = span{Seen: true, Low: v, High: v}
	}
	s.Low = min(s.Low, v)
	s.High = max(s.High, v)
}

// intercepts returns some to try beside offsets of this span. If the range of
// the link has one edge, one of the first two keeps every row inside it. If the
// range is from 0 to 1, the last does so if any can.
func (s span) intercepts(c center) []float64 {
	if !s.Seen {
		return nil
	}
	middle := (s.Low + s.High) / 2
	return []float64{c.Linear - s.Low, c.Linear - s.High, c.Linear - middle, 0.5 - middle}
}

func (s *span) merge(other span) {
	if other.Seen {
		s.include(other.Low)
		s.include(other.High)
	}
}
