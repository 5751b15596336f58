package solve

import (
	"fmt"
	"math"
	"sync"

	"github.com/termwise/termwise/fit/internal/cluster"
	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/vec"
)

// sandwiching is the phase of robust and clustered errors.
//
// A row's score is its columns times the derivative of its log-likelihood with
// respect to the linear predictor. The covariance is the sandwich B·M·B. Its
// bread B is (XᵀWX)⁻¹, and its meat M is the cross-product of the scores: of
// each row's for robust errors, and of each cluster's sum for clustered ones.
type sandwiching struct {
	Bread [][]float64 // a root of B
}

func (p sandwiching) begin(s *Solver) tally {
	scores := scorer{solver: s, bread: p.Bread}
	if s.config.Covariance == fitted.Clustered {
		return &clusterTally{Sums: cluster.NewSums(s.reader.ClusterCounts(), s.width), scorer: scores}
	}
	return &robustTally{Meat: s.newSquares(s.width), scorer: scores}
}

// scorer is what the two tallies of a sandwich have in common.
type scorer struct {
	solver *Solver
	bread  [][]float64
	linear buffer
	rows   glm.Rows
}

// evaluate sets t.rows to the derivatives at the final coefficients.
func (t *scorer) evaluate(b *Batch) error {
	s := t.solver
	linear := t.linear.sized(len(b.Y))
	b.Linear(linear, s.state.Result.Coef)
	if math.IsNaN(s.model().Evaluate(&t.rows, b.Y, linear, b.Prior)) {
		return errOverflow
	}
	return nil
}

type robustTally struct {
	Meat      *squares
	Residuals residualSums

	scorer
	scale, spread buffer
}

// add takes each of the observations that a row stands for on its own.
func (t *robustTally) add(b *Batch) error {
	if err := t.evaluate(b); err != nil {
		return err
	}
	t.Residuals.add(&t.rows)
	scale := t.scale.sized(len(b.Y))
	copy(scale, t.rows.Score)
	for i, count := range b.Counts {
		if count > 0 {
			scale[i] /= math.Sqrt(count)
		}
	}
	if estimate := t.solver.config.Covariance; estimate == fitted.HC2 || estimate == fitted.HC3 {
		if err := t.correctForLeverage(b, scale, estimate); err != nil {
			return err
		}
	}
	t.Meat.add(b, nil, scale)
	return nil
}

// correctForLeverage divides each scale by 1 - leverage for HC3, and by its root for HC2.
func (t *robustTally) correctForLeverage(b *Batch, scale []float64, estimate fitted.Covariance) error {
	s := t.solver
	s.breadForm.once.Do(func() { s.breadForm.Form = covariance.NewForm(t.bread, s.config.Design.Predictors()) })
	spread := t.spread.sized(len(scale))
	s.breadForm.Eval(spread, b.Matrix)
	for i := range scale {
		if b.prior(i) == 0 {
			continue
		}
		spare := 1 - t.rows.Expected[i]/b.Count(i)*spread[i]
		if spare < FullLeverageGap {
			return b.atRow(i, fmt.Errorf("the row has leverage 1, for which %s is not defined; use HC1", estimate))
		}
		if estimate == fitted.HC2 {
			spare = math.Sqrt(spare)
		}
		scale[i] /= spare
	}
	return nil
}

// FullLeverageGap is how near to 1 a leverage is taken for 1: the fit then
// passes through the row, whatever its response.
const FullLeverageGap = 1e-10

// sharedForm is a quadratic form that the first tally to need it makes for all.
type sharedForm struct {
	once sync.Once
	*covariance.Form
}

func (t *robustTally) merge(other tally) {
	o := other.(*robustTally)
	t.Meat.merge(o.Meat)
	t.Residuals.merge(o.Residuals)
}

func (t *robustTally) finish() (phase, error) {
	s := t.solver
	r := &s.state.Result
	triangle, err := t.Meat.factor()
	if err != nil {
		return nil, err
	}
	t.Residuals.conclude(s)
	meat := covariance.Vectors(triangle.Factor().Slice(0, s.width, 0, s.width))
	r.Root = covariance.Sandwich(t.bread, meat, s.width)
	if r.Covariance == fitted.HC1 {
		n, rank := r.Observations, float64(len(t.bread))
		for _, vector := range r.Root {
			vec.Scale(vector, math.Sqrt(n/(n-rank)))
		}
	}
	if !covariance.IsFinite(r.Root) {
		return nil, errOverflow
	}
	return nil, nil
}

type clusterTally struct {
	Sums      *cluster.Sums
	Residuals residualSums

	scorer
}

func (t *clusterTally) add(b *Batch) error {
	if err := t.evaluate(b); err != nil {
		return err
	}
	t.Residuals.add(&t.rows)
	t.Sums.Add(b.Matrix, t.rows.Score, b.Prior, b.Clusters)
	return nil
}

func (t *clusterTally) merge(other tally) {
	o := other.(*clusterTally)
	t.Sums.Merge(o.Sums)
	t.Residuals.merge(o.Residuals)
}

func (t *clusterTally) finish() (phase, error) {
	s := t.solver
	r := &s.state.Result
	estimate, err := t.Sums.Estimate(t.bread, r.Observations, float64(len(t.bread)))
	if err != nil {
		return nil, err
	}
	t.Residuals.conclude(s)
	r.Root = estimate.Root
	r.Clusters = estimate.Clusters
	if ways := len(t.Sums.Ways); ways > 1 {
		r.ClusterWays = ways
	}
	r.Warnings = append(r.Warnings, estimate.Warnings...)
	if !s.config.Family.FixedDispersion() {
		r.DOF = fitted.Number(estimate.Clusters - 1)
	}
	return nil, nil
}
