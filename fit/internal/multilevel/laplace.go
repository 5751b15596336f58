package multilevel

import (
	"math"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
)

// laplace is the criterion of a generalized mixed model, by Laplace's approximation:
//
//	deviance(η) + |u|² + log det M, where η = offset + Xβ + ZΛu
//
// Here u is the conditional mode, which minimizes the first two terms, and M has
// the expected weights at η.
//
// In the gradient, the first two terms may treat u as fixed, since it minimizes
// them. But log det M depends on η through the weights. Its derivative in row i is
// c = h·dw/dη, where h = zᵀΛM⁻¹Λᵀz. The adjoint method carries c through the change
// in u with one more solve: a = H⁻¹ΛᵀZᵀc, where H is M with the observed weights o.
// With the scores s, and r = c - 2s - o·ZΛa, the gradient is
//
//	β:  Xᵀr
//	Λ:  that of log det M at fixed weights, plus the groups' blocks of Zᵀr·uᵀ + Zᵀs·aᵀ
type laplace struct {
	response *response
	x        dense.Matrix
	offset   []float64
	random   []RandomRows
	system   *system
	blocks   [][]int32 // by crossing, the block of each row

	// lastMode is η at the last mode that was found. The next search for one starts there.
	lastMode []float64

	// The results of the last evaluation.
	fixed     []float64    // the offset plus Xβ
	linear    []float64    // η
	spherical dense.Matrix // u
	deviance  float64

	// Scratch space: vectors with a value for each row, and stacks of the shape of u.
	rowwork   [3][]float64
	stackwork [4]dense.Matrix
}

func newLaplace(y *response, x dense.Matrix, offset []float64, random []RandomRows, shapes []Shape, start []float64) (*laplace, error) {
	n := x.Rows
	l := &laplace{
		response: y,
		x:        x,
		offset:   offset,
		random:   random,
		lastMode: start,
		fixed:    make([]float64, n),
		linear:   make([]float64, n),
	}
	crossings := newCrossings(shapes)
	for _, c := range crossings {
		l.blocks = append(l.blocks, c.locate(nil, random))
		if err := checkPairs(crossings); err != nil {
			return nil, err
		}
	}
	var err error
	if l.system, err = newSystem(shapes, crossings); err != nil {
		return nil, err
	}
	l.spherical = l.system.newStack(1)
	for i := range l.rowwork {
		l.rowwork[i] = make([]float64, n)
	}
	for i := range l.stackwork {
		l.stackwork[i] = l.system.newStack(1)
	}
	return l, nil
}

// weigh sets ZᵀWZ for the given weights.
func (l *laplace) weigh(weights []float64) {
	for i, c := range l.system.crossings {
		clear(c.Values)
		c.add(l.blocks[i], weights, l.random)
	}
}

// gather sets the stack dst to Zᵀv.
func (l *laplace) gather(dst dense.Matrix, v []float64) {
	clear(dst.Data)
	for k, random := range l.random {
		positions, width := l.system.positions[k], random.Z.Cols
		for i, code := range random.Codes {
			sums := dst.Data[positions[code]:][:width]
			for j, z := range random.Z.Data[i*width:][:width] {
				sums[j] += v[i] * z
			}
		}
	}
}

// addEffects adds ZΛu to dst, for the stack u.
func (l *laplace) addEffects(dst []float64, u dense.Matrix) {
	effects := l.stackwork[0]
	l.system.timesFactor(effects, u)
	for k, random := range l.random {
		positions, width := l.system.positions[k], random.Z.Cols
		for i, code := range random.Codes {
			dst[i] += dot(random.Z.Data[i*width:][:width], effects.Data[positions[code]:])
		}
	}
}

// project sets the stack dst to ΛᵀZᵀv.
func (l *laplace) project(dst dense.Matrix, v []float64) {
	l.gather(l.stackwork[0], v)
	l.system.timesTransposedFactor(dst, l.stackwork[0])
}

// evaluate returns the criterion and its gradient at a point, and whether they
// could be found. Its c and r are those of the formulas at [laplace].
func (l *laplace) evaluate(at point) (evaluation, bool) {
	dense.MulVec(l.fixed, l.x, at.coef)
	vec.AddScaled(l.fixed, 1, l.offset)
	// The last mode may be that of a far-off trial, which is no guide to this one.
	if !l.findMode(at.factors, l.lastMode) && !l.findMode(at.factors, l.response.startingLinear()) {
		return evaluation{}, false
	}
	copy(l.lastMode, l.linear)

	s := l.system
	y := l.response
	if !y.model.IsCanonical() && !l.factor(at.factors, y.Expected) {
		return evaluation{}, false
	}
	logDet := s.matrix.LogDet()
	result := evaluation{value: l.penalized() + logDet}
	result.noise = roundingError * (y.size + result.value)
	s.matrix.Invert()
	result.gradient.factors = s.logDetGradient()

	c := l.rowwork[0]
	if !y.weightSlopes(c, l.linear) {
		return evaluation{}, false
	}
	l.timesLeverage(c)
	if !l.factorObserved(at.factors) {
		return evaluation{}, false
	}
	adjoint := l.stackwork[1]
	l.project(adjoint, c)
	s.solve(adjoint)

	r := l.rowwork[1]
	clear(r)
	l.addEffects(r, adjoint)
	for i := range r {
		r[i] = c[i] - 2*y.Score[i] - y.Observed[i]*r[i]
	}
	sums := l.stackwork[2]
	l.gather(sums, r)
	s.addGroupProducts(result.gradient.factors, sums, l.spherical)
	l.gather(sums, y.Score)
	s.addGroupProducts(result.gradient.factors, sums, adjoint)
	result.gradient.coef = make([]float64, l.x.Cols)
	dense.MulVec(result.gradient.coef, l.x.T(), r)
	return result, isFinite(result.value + vec.Dot(r, r))
}

// factor factors M with the given weights.
func (l *laplace) factor(factors []dense.Matrix, weights []float64) bool {
	l.weigh(weights)
	return l.system.factor(factors)
}

// factorObserved factors M with the observed weights. A likelihood that is not concave
// has negative ones, and if those leave M indefinite, they are set to zero.
func (l *laplace) factorObserved(factors []dense.Matrix) bool {
	weights := l.response.Observed
	if l.factor(factors, weights) {
		return true
	}
	for i, weight := range weights {
		weights[i] = max(weight, 0)
	}
	return l.factor(factors, weights)
}

// timesLeverage multiplies each row's value by its zᵀΛM⁻¹Λᵀz, once the matrix is inverted.
func (l *laplace) timesLeverage(values []float64) {
	s := l.system
	leverage := l.rowwork[1]
	clear(leverage)
	for i, c := range s.crossings {
		// The crossing's values are free until the next factorization.
		left, right := s.factors[c.A].Data, s.factors[c.B].Data
		half := s.scratch[0][:c.Rows*c.Cols]
		clear(c.Values)
		for block := range c.blocks() {
			clear(half)
			addProduct(half, left, s.inverseBlock(i, block), c.Rows, c.Rows, c.Cols)
			addProductTransposed(c.block(block), half, right, c.Rows, c.Cols, c.Cols)
		}
		copies := 2.0 // a crossing off the diagonal stands for its transpose too
		if c.isDiagonal() {
			copies = 1
		}
		a, b := l.random[c.A].Z, l.random[c.B].Z
		for row, block := range l.blocks[i] {
			covariance := c.block(int(block))
			for j, z := range a.Row(row) {
				leverage[row] += copies * z * dot(b.Row(row), covariance[j*c.Cols:])
			}
		}
	}
	for i := range values {
		values[i] *= leverage[i]
	}
}

// findMode minimizes the penalized deviance over u, by Newton's method with step
// halving, from a guess at η. It leaves the response's derivatives, and the factor, at the mode.
func (l *laplace) findMode(factors []dense.Matrix, guess []float64) bool {
	const (
		mostSteps = 200
		// Newton's method squares the decrement, so a step from below this is the last.
		nearMode = 1e-10
		atMode   = nearMode * nearMode
	)
	if !l.startFrom(factors, guess) {
		return false
	}
	y := l.response
	u := l.spherical
	gradient, step := l.stackwork[1], l.stackwork[2]
	previous := math.Inf(1)
	for range mostSteps {
		if !l.factorObserved(factors) {
			return false
		}
		l.project(gradient, y.Score)
		vec.AddScaled(gradient.Data, -1, u.Data)
		copy(step.Data, gradient.Data)
		l.system.solve(step)
		decrement := vec.Dot(gradient.Data, step.Data)
		if decrement < atMode || previous < nearMode {
			return true
		}
		previous = decrement
		ceiling := l.penalized()
		if !l.stepBelow(ceiling+10*roundingError*(y.size+ceiling), step) {
			return false
		}
	}
	return false
}

// startFrom sets u by the quadratic model of the deviance at a guess at η,
// which needs no earlier u: that would not suit another Λ.
func (l *laplace) startFrom(factors []dense.Matrix, guess []float64) bool {
	y := l.response
	if !isFinite(y.evaluate(guess)) || !l.factorObserved(factors) {
		return false
	}
	working := l.rowwork[0]
	for i := range working {
		working[i] = y.Score[i] + y.Observed[i]*(guess[i]-l.fixed[i])
	}
	step := l.stackwork[2]
	l.project(step, working)
	l.system.solve(step)
	clear(l.spherical.Data)
	return l.stepBelow(math.MaxFloat64, step)
}

// penalized returns the penalized deviance, deviance(η) + |u|².
func (l *laplace) penalized() float64 {
	return l.deviance + vec.Dot(l.spherical.Data, l.spherical.Data)
}

// stepBelow adds a step to u, halved until the penalized deviance is below a ceiling.
func (l *laplace) stepBelow(ceiling float64, step dense.Matrix) bool {
	const mostHalvings = 30
	from := l.stackwork[3]
	copy(from.Data, l.spherical.Data)
	for halvings := range mostHalvings {
		copy(l.spherical.Data, from.Data)
		vec.AddScaled(l.spherical.Data, math.Ldexp(1, -halvings), step.Data)
		copy(l.linear, l.fixed)
		l.addEffects(l.linear, l.spherical)
		l.deviance = l.response.evaluate(l.linear)
		if l.penalized() <= ceiling {
			return true
		}
	}
	return false
}
