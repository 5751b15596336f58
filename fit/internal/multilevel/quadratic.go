package multilevel

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// quadratic is a model gᵀs + sᵀHs/2 of how the criterion changes over a step s.
// It is held in the eigenvectors of H, where it is a sum of parabolas.
type quadratic struct {
	vectors    mat.Dense
	curvatures []float64 // the eigenvalues, lowest first
	slopes     []float64 // g along each eigenvector
}

// newQuadratic reports false if the Hessian is not finite.
func newQuadratic(gradient []float64, hessian *mat.SymDense) (*quadratic, bool) {
	var eigen mat.EigenSym
	if !isFinite(floats.Norm(hessian.RawSymmetric().Data, 1)) || !eigen.Factorize(hessian, true) {
		return nil, false
	}
	q := &quadratic{curvatures: eigen.Values(nil), slopes: make([]float64, len(gradient))}
	eigen.VectorsTo(&q.vectors)
	mat.NewVecDense(len(gradient), q.slopes).MulVec(q.vectors.T(), mat.NewVecDense(len(gradient), gradient))
	return q, true
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// bestStep returns the step within a radius that lowers the model most, and by how much.
//
// That is the Newton step for H + μI, with the least μ that makes the matrix
// positive definite and the step short enough (Moré and Sorensen). At a saddle,
// such as a variance that is wrongly zero, the gradient has no part along the
// direction of negative curvature, and the step is lengthened along it.
func (q *quadratic) bestStep(radius float64) (step []float64, decrease float64) {
	along := make([]float64, len(q.slopes))
	lengthAt := func(shift float64) float64 {
		for i, slope := range q.slopes {
			along[i] = 0
			if slope != 0 {
				along[i] = -slope / (q.curvatures[i] + shift)
			}
		}
		return floats.Norm(along, 2)
	}
	if q.curvatures[0] <= 0 || lengthAt(0) > radius {
		low := max(0, -q.curvatures[0])
		high := math.Nextafter(low+floats.Norm(q.slopes, 2)/radius, math.Inf(1))
		for range 100 {
			middle := (low + high) / 2
			if lengthAt(middle) <= radius {
				high = middle
			} else {
				low = middle
			}
		}
		length := lengthAt(high)
		if q.curvatures[0] < 0 {
			spare := max(0, radius*radius-length*length)
			along[0] = math.Copysign(math.Sqrt(along[0]*along[0]+spare), along[0])
		}
	}
	for i, distance := range along {
		decrease -= distance * (q.slopes[i] + distance*q.curvatures[i]/2)
	}
	step = make([]float64, len(along))
	mat.NewVecDense(len(step), step).MulVec(&q.vectors, mat.NewVecDense(len(along), along))
	return step, decrease
}

// flatCurvature is the curvature below which the data do not determine a direction:
// its standard error is over a hundred times the natural size of the parameters.
const flatCurvature = 1e-4

// remaining estimates how far the criterion is above its minimum: the Newton
// decrement, with flat directions given a little curvature.
func (q *quadratic) remaining() (decrease float64) {
	for i, slope := range q.slopes {
		decrease += slope * slope / (2 * max(math.Abs(q.curvatures[i]), flatCurvature))
	}
	return decrease
}

// deviations returns vectors whose outer products sum to 2H⁻¹, which is the
// covariance of the estimates. Flat directions are left out.
func (q *quadratic) deviations() [][]float64 {
	var vectors [][]float64
	for i, curvature := range q.curvatures {
		if curvature > flatCurvature {
			vector := mat.Col(nil, i, &q.vectors)
			floats.Scale(math.Sqrt(2/curvature), vector)
			vectors = append(vectors, vector)
		}
	}
	return vectors
}

// updateHessian makes H agree with the change in the gradient over a step, by
// the symmetric rank-one formula, which can also learn negative curvature.
func updateHessian(hessian *mat.SymDense, step, change []float64) {
	n := len(step)
	miss := mat.NewVecDense(n, nil)
	miss.MulVec(hessian, mat.NewVecDense(n, step))
	miss.SubVec(mat.NewVecDense(n, change), miss)
	along := floats.Dot(miss.RawVector().Data, step)
	// A miss at right angles to the step would make an update of any size.
	if math.Abs(along) > 1e-3*miss.Norm(2)*floats.Norm(step, 2) {
		hessian.SymRankOne(hessian, 1/along, miss)
	}
}
