package solve

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/qr"
)

// nullModel is the progress towards the null deviance, which is R's: that of
// the intercept and the offset, or whichever of them the model has. It rides on
// the passes of the main fit, and has passes of its own only if it outlasts them.
type nullModel struct {
	Kind     nullKind
	Done     bool
	Deviance float64 // once it is done; NaN if there is none

	Mean float64 // of the response

	// An intercept beside an offset has to be searched for.
	Intercept scalarSearch
	Fallbacks []float64 // intercepts to try until one is in range
	InRange   bool      // whether one has been
	Passes    int
}

type nullKind uint8

const (
	meanNull      nullKind = iota // an intercept alone, which fits the mean response
	offsetNull                    // no intercept: the linear predictor is the offset, or 0
	interceptNull                 // an intercept and an offset
)

// newNullModel takes the triangle of the starting pass, and the span of the offsets.
func (s *Solver) newNullModel(known constants, triangle *qr.Triangle, offsets span) nullModel {
	switch {
	case s.isSubmodel(): // nobody asks for it
		return nullModel{Done: true, Deviance: math.NaN()}
	case !s.hasIntercept():
		return nullModel{Kind: offsetNull}
	case offsets.Low == offsets.High:
		return nullModel{Kind: meanNull, Mean: known.MeanResponse}
	}
	reach := math.Abs(known.Center.Linear) + (offsets.High - offsets.Low) + 1
	first := floats.Sum(triangle.Solve([]int{0}).Coef) // 0 if the weights have underflowed
	return nullModel{Kind: interceptNull, Intercept: newScalarSearch(first, reach), Fallbacks: offsets.intercepts(known.Center)}
}

// nullSums are the null model's deviance, and its derivatives for the intercept.
type nullSums struct{ Deviance, Score, Information float64 }

func (a *nullSums) merge(b nullSums) {
	a.Deviance += b.Deviance
	a.Score += b.Score
	a.Information += b.Information
}

// add adds a batch to the sums. It overwrites the evaluator's rows.
func (n *nullModel) add(sums *nullSums, e *evaluator, b *Batch) {
	if n.Done {
		return
	}
	if n.Kind == meanNull {
		sums.Deviance += e.model.DevianceAt(&e.rows, b.Y, n.Mean, b.Prior)
		return
	}
	linear := e.linearSpace.sized(len(b.Y))
	for i := range linear {
		linear[i] = n.Intercept.At + at(b.Offset, i, 0)
	}
	if n.Kind == offsetNull {
		sums.Deviance += e.model.DevianceOf(&e.rows, b.Y, linear, b.Prior)
		return
	}
	sums.Deviance += e.model.Evaluate(&e.rows, b.Y, linear, b.Prior)
	sums.Score += floats.Sum(e.rows.Score)
	sums.Information += floats.Sum(e.rows.Observed)
}

// advance takes in the sums of all the rows.
func (n nullModel) advance(sums nullSums) nullModel {
	const settled, mostPasses = 1e-9, 60
	if n.Done {
		return n
	}
	n.Passes++
	switch {
	case n.Kind != interceptNull:
		return nullModel{Done: true, Deviance: sums.Deviance}
	case n.Passes > mostPasses, math.IsNaN(sums.Deviance) && !n.InRange && len(n.Fallbacks) == 0:
		return nullModel{Done: true, Deviance: math.NaN()}
	case math.IsNaN(sums.Deviance) && n.InRange:
		n.Intercept = n.Intercept.retreat()
		return n
	case math.IsNaN(sums.Deviance):
		n.Intercept.At = n.Fallbacks[0]
		n.Fallbacks = n.Fallbacks[1:]
		return n
	}
	n.InRange = true
	n.Intercept = n.Intercept.next(sums.Score, sums.Information)

	// This is the fall that a Newton step promises, and half of what is left near an edge.
	fall := sums.Score * n.Intercept.LastStep
	if fall <= settled*sums.Deviance+rounding*rounding*math.Abs(sums.Information) {
		return nullModel{Done: true, Deviance: max(0, sums.Deviance-fall)}
	}
	return n
}

// fittingNull makes the passes that the null model needs beyond those of the main fit.
type fittingNull struct {
	Null nullModel
	Then phase // what is left of the main fit, or nil
}

// finishNull returns the phases that the null model still needs, followed by another.
func (s *Solver) finishNull(null nullModel, then phase) phase {
	if !null.Done && !s.config.LastChance {
		return fittingNull{Null: null, Then: then}
	}
	if null.Done && !math.IsNaN(null.Deviance) {
		s.state.Result.NullDeviance = new(fitted.Number(null.Deviance))
	}
	return then
}

type nullTally struct {
	Sums nullSums

	solver    *Solver
	phase     *fittingNull
	evaluator *evaluator
}

func (p fittingNull) begin(s *Solver) tally {
	return &nullTally{solver: s, phase: &p, evaluator: s.newEvaluator(center{})}
}

func (t *nullTally) add(b *Batch) error {
	t.phase.Null.add(&t.Sums, t.evaluator, b)
	return nil
}

func (t *nullTally) merge(other tally) { t.Sums.merge(other.(*nullTally).Sums) }

func (t *nullTally) finish() (phase, error) {
	return t.solver.finishNull(t.phase.Null.advance(t.Sums), t.phase.Then), nil
}
