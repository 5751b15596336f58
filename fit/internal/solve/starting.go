package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/glm"
)

// starting is the first phase of a GLM: a step of iteratively reweighted least
// squares from the family's starting means, which are close to the responses.
// It finds the aliased columns, and coefficients to try first.
//
// The link may not reach a starting mean, as the logarithm does not reach a
// Gaussian response of -3. The pass is then made again, with those rows at the center.
type starting struct {
	Center *center // nil in the first attempt
}

// startingSums are the sums over rows that are single numbers.
type startingSums struct {
	Unreached   int     // rows whose starting mean the link does not reach
	Reached     float64 // the prior weight of the others
	ReachedMean float64 // their starting means times their prior weights

	Weighted       int     // rows with a working weight
	Weights        float64 // the sum of those weights
	InverseWeights float64 // and of their reciprocals

	OnEdge     int // rows whose response is at or past the edge of the link's range
	Fractional int // rows whose count is not whole

	Saturated float64 // the log-likelihood of the saturated model
	Inexact   bool    // whether the deviance does not give the log-likelihood from that
}

func (a *startingSums) merge(b startingSums) {
	a.Unreached += b.Unreached
	a.Reached += b.Reached
	a.ReachedMean += b.ReachedMean
	a.Weighted += b.Weighted
	a.Weights += b.Weights
	a.InverseWeights += b.InverseWeights
	a.OnEdge += b.OnEdge
	a.Fractional += b.Fractional
	a.Saturated += b.Saturated
	a.Inexact = a.Inexact || b.Inexact
}

type startingTally struct {
	Survey  survey
	Sums    startingSums
	Squares *squares
	Offsets span

	// XᵀW times a constant and times the offset, to regress those on the columns.
	WithConstant []float64
	WithOffset   []float64

	solver   *Solver
	phase    starting
	model    glm.Model
	hasEdge  bool
	rows     glm.Rows
	means    buffer
	linear   buffer
	response buffer
	scale    buffer
}

func (p starting) begin(s *Solver) tally {
	model := s.model()
	if glm.EstimatesTheta(s.config.Family) {
		model = model.WithTheta(1)
	}
	return &startingTally{
		Squares:      s.newSquares(s.width),
		WithConstant: make([]float64, s.width),
		WithOffset:   make([]float64, s.width),
		solver:       s,
		phase:        p,
		model:        model,
		hasEdge:      model.HasEdge(),
	}
}

func (t *startingTally) add(b *Batch) error {
	if err := t.Survey.add(t.solver.reader, b); err != nil {
		return err
	}
	linear := t.startingPredictors(b)
	if t.Sums.Unreached > 0 {
		return nil
	}
	t.inspectResponses(b)
	if math.IsNaN(t.model.Evaluate(&t.rows, b.Y, linear, b.Prior)) {
		return errOverflow
	}

	weights := t.rows.Expected
	response := t.response.sized(len(b.Y))
	scale := t.scale.sized(len(b.Y))
	var sums startingSums
	for i, weight := range weights {
		if weight == 0 {
			response[i], scale[i] = 0, 0
			continue
		}
		inverse := 1 / weight
		response[i] = linear[i] - at(b.Offset, i, 0) + t.rows.Score[i]*inverse
		scale[i] = math.Sqrt(weight)
		sums.Weighted++
		sums.Weights += weight
		sums.InverseWeights += inverse
	}
	t.Sums.merge(sums)
	t.Squares.add(b, response, scale)

	if !t.solver.usesIntercept() {
		b.AddTransposed(t.WithConstant, weights)
	}
	if b.Offset != nil {
		b.AddTransposed(t.WithOffset, floats.MulTo(response, weights, b.Offset))
		for i, offset := range b.Offset {
			if b.prior(i) > 0 {
				t.Offsets.include(offset)
			}
		}
	}
	return nil
}

// startingPredictors returns the linear predictors of the starting means.
func (t *startingTally) startingPredictors(b *Batch) []float64 {
	means := t.means.sized(len(b.Y))
	linear := t.linear.sized(len(b.Y))
	t.model.StartingMeans(means, b.Y, b.Weights)
	t.model.Linear(linear, means)
	var sums startingSums
	for i, v := range linear {
		prior := b.prior(i)
		switch reached := !notFinite(v) && (!t.hasEdge || t.model.InRange(v)); {
		case prior == 0:
		case reached:
			sums.Reached += prior
			sums.ReachedMean += prior * means[i]
		case t.phase.Center != nil:
			linear[i] = t.phase.Center.Linear
		default:
			sums.Unreached++
		}
	}
	t.Sums.merge(sums)
	return linear
}

func (t *startingTally) merge(other tally) {
	o := other.(*startingTally)
	t.Survey.merge(o.Survey)
	t.Sums.merge(o.Sums)
	t.Squares.merge(o.Squares)
	t.Offsets.merge(o.Offsets)
	floats.Add(t.WithConstant, o.WithConstant)
	floats.Add(t.WithOffset, o.WithOffset)
}

func (t *startingTally) finish() (phase, error) {
	s := t.solver
	if err := t.Survey.record(&s.state.Result); err != nil {
		return nil, err
	}
	c, err := t.findCenter()
	if err != nil {
		return nil, err
	}
	if t.Sums.Unreached > 0 {
		return starting{Center: &c}, nil
	}
	triangle, err := t.Squares.factor()
	if err != nil {
		return nil, err
	}
	solution := triangle.Solve(s.config.Columns)
	if !triangle.Finite() || !allFinite(solution.Coef) {
		return nil, errOverflow
	}
	s.state.Kept = solution.Kept
	if t.Sums.Fractional > 0 {
		s.warn(diag.NotWhole, "in %d rows the %s response is not a whole count, so the log-likelihood is only nominal",
			t.Sums.Fractional, s.config.Family.Name())
	}

	known := constants{
		Center:       c,
		MeanResponse: t.Survey.meanResponse(),
		Weight:       t.Survey.Weight,
		OnEdge:       t.Sums.OnEdge > 0,
		Saturated:    t.Sums.Saturated,
		Exact:        !t.Sums.Inexact,
		Precision:    t.precision(triangle, solution),
	}
	openings := t.openings(c, solution)
	return stepping{Search: s.newSearch(known, openings, s.newNullModel(known, triangle, t.Offsets))}, nil
}

// inspectResponses gathers what depends on the responses alone.
func (t *startingTally) inspectResponses(b *Batch) {
	family := t.solver.config.Family
	sums := startingSums{Inexact: true}
	if family.FixedDispersion() && !glm.EstimatesTheta(family) {
		saturated, exact := t.model.Saturated(&t.rows, b.Y, b.Prior, likelihoodWeights(b), 1)
		sums = startingSums{Saturated: saturated, Inexact: !exact}
	}
	sums.Fractional = glm.CountFractional(family, b.Y, b.Prior, likelihoodWeights(b))
	if t.hasEdge {
		targets := t.response.sized(len(b.Y))
		t.model.Linear(targets, b.Y)
		for i, target := range targets {
			if b.prior(i) > 0 && !math.IsInf(target, 0) && !t.model.InRange(target) {
				sums.OnEdge++
			}
		}
	}
	t.Sums.merge(sums)
}
