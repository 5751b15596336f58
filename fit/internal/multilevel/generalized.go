package multilevel

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/vec"
)

// Generalized fits a generalized mixed model to all of its rows, by Laplace's
// approximation. The family's dispersion must be fixed. start is β of the
// model without random effects, with zero where it is aliased.
func Generalized(p Problem, rows Rows, family glm.Family, link glm.Link, start []float64) (Result, error) {
	r := Result{Sigma: 1, Observations: rows.observations()}
	if r.Observations == 0 {
		return r, errNoWeight
	}
	y := newResponse(rows, family, link)
	linear := LinearPredictor(nil, rows, start, nil)
	if !isFinite(y.evaluate(linear)) {
		return r, errors.New("the means at the starting values are outside the family's range")
	}

	isBinary := glm.HasTrials(family) && !slices.ContainsFunc(rows.Weights, func(trials float64) bool { return trials > 1 })
	if isBinary {
		if err := checkBinaryGroups(rows, p.Groupings, y.prior); err != nil {
			return r, err
		}
	}

	columns := newSurvey(p)
	weights := y.whiteningWeights()
	columns.add(rows, rows.Y, weights)
	w, _ := columns.whiten(p, r.Observations)
	if err := w.check(); err != nil {
		return r, err
	}
	r.Triangle = columns.Fixed

	// The search moves β away from the start, which becomes part of the offset.
	rank := len(w.Fixed.Kept)
	x := product(len(rows.Y), rank, rows.X, w.Fixed.Matrix)
	criterion, err := newLaplace(y, x, slices.Clone(linear), w.random(nil, rows.Random), w.Shapes, linear)
	if err != nil {
		return r, err
	}
	search := search{
		criterion: criterion,
		blocks:    blocksOf(w.Shapes, r.Observations),
		rounds:    cmp.Or(p.MaxRounds, defaultRounds),
		work:      criterion.work(),
	}
	if isBinary {
		search.trusted = largestBinaryStdDev * math.Sqrt(floats.Sum(weights)/r.Observations)
	}
	best, err := search.minimizeFrom(criterion.start())
	if err != nil {
		return r, err
	}

	at := best.chart.origin
	last, ok := criterion.evaluate(at)
	if !ok || !criterion.factor(at.factors, y.Expected) {
		return r, errors.New("the conditional modes cannot be found at the optimum")
	}
	criterion.system.matrix.Invert()
	r.Groupings = w.groupings(criterion.system, criterion.spherical, 1)
	r.LogLikelihood = y.logLikelihood(criterion.linear) - (last.value-criterion.deviance)/2
	r.Coef = slices.Clone(start)
	dense.AddProduct(column(r.Coef), 1, w.Fixed.Matrix, column(at.coef))
	r.Root, ok = best.coefRoot(w.Fixed)
	r.Converged = best.converged && ok
	r.Undetermined = best.undetermined()
	if isBinary {
		r.Distorted = best.beyond(search.blocks, search.trusted)
	}
	return r, nil
}

// start returns Λ by the method of moments, at the response's current derivatives.
func (l *laplace) start() point {
	l.weigh(l.response.Expected)
	scores := l.stackwork[0]
	l.gather(scores, l.response.Score)
	fixedDispersion := func(_, _ float64) float64 { return 1 }
	return point{
		factors: momentStart(l.system, scores.Data, fixedDispersion),
		coef:    make([]float64, l.x.Cols),
	}
}

// work estimates the cost of an evaluation, in the units of [system.work].
func (l *laplace) work() float64 {
	const workOfFamily = 5
	perRow := workOfFamily
	for _, c := range l.system.crossings {
		perRow += c.Rows * c.Cols
	}
	return l.system.work(1) + float64(perRow*len(l.linear))
}

// coefRoot returns vectors whose outer products sum to the covariance of β, in the
// columns as they were given. It inverts the Hessian in β and Λ together, so it
// allows for the error in Λ. It reports false if that is not positive definite.
func (o optimum) coefRoot(fixed basis) ([][]float64, bool) {
	rank := len(fixed.Kept)
	first := o.chart.size() - rank
	// Eliminating Λ leaves the Schur complement. Its flat directions are left out.
	information := dense.New(rank, rank)
	for i := range rank {
		for j := range rank {
			information.Set(i, j, o.hessian.At(first+i, first+j)/2)
		}
	}
	variances := mat.NewSymDense(first, nil)
	variances.CopySym(o.hessian)
	model, ok := newQuadratic(make([]float64, first), variances)
	if !ok {
		return nil, false
	}
	for _, deviation := range model.deviations() {
		shared := make([]float64, rank)
		for i := range shared {
			for j, distance := range deviation {
				shared[i] += o.hessian.At(first+i, j) / 2 * distance
			}
		}
		addOuter(information.Data, -1, shared, shared)
	}
	factor, ridge, ok := factorWithRidge(information)
	if !ok {
		return nil, false
	}
	root := dense.New(rank, fixed.Matrix.Rows)
	root.CopyFrom(fixed.Matrix.T())
	dense.Solve(factor, root)
	vec.Scale(root.Data, o.chart.coefScale)
	return rowsOf(root), ridge == 0
}

// factorWithRidge returns the Cholesky factor of an information matrix, with the least
// ridge that it needs. Along a direction that separates the data, the information is zero
// but for rounding. A slight ridge gives that direction a huge variance, and spares the others.
func factorWithRidge(information dense.Matrix) (factor dense.Matrix, ridge float64, ok bool) {
	largest := 0.0
	for j := range information.Rows {
		largest = max(largest, information.At(j, j))
	}
	for _, ridge := range []float64{0, 1e-9, 1e-7} {
		factor = information.Clone()
		for j := range factor.Rows {
			factor.Row(j)[j] += ridge * largest
		}
		if dense.Cholesky(factor) {
			return factor, ridge, true
		}
	}
	return dense.Matrix{}, 0, false
}
