package absorbfit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/vec"
)

// curvature is a choice of working weights.
type curvature uint8

const (
	observed curvature = iota // for Newton's method
	damped                    // the same, but large enough that no row asks for a long step
	expected                  // Fisher's information, for the covariance
)

// evaluation is the tally that moves a GLM's rows to a point, and sets their working
// weights and residuals.
type evaluation struct {
	deviance float64
	moved    float64 // the largest change of a linear predictor

	// A row escapes if its response is at a boundary, and it has moved towards that.
	escaping    int     // the rows that do so fast
	othersMoved float64 // the largest change in a row that does not

	thetaSlope, thetaCurvature float64

	fit       *generalized
	point     *point // or nil to stay where the rows are
	curvature curvature
	rows      glm.Rows
	linear    []float64
}

// escapeSpeed is the least change in a linear predictor that counts as running away.
const escapeSpeed = 1e-3

// showsSeparation reports whether some rows run towards their boundary while the others stand still.
func (e *evaluation) showsSeparation() bool {
	const still = 1e-4
	return e.moved > escapeSpeed && e.othersMoved < still*e.moved
}

func (e *evaluation) add(b *block, top int) {
	g := e.fit
	linear, prior := g.linear[top:][:b.Len], g.prior[top:][:b.Len]
	if e.point != nil {
		e.move(b, linear, prior, g.sides[top:][:b.Len])
	}
	deviance := g.model.Evaluate(&e.rows, b.y, linear, prior)
	e.deviance += deviance
	if math.IsNaN(deviance) {
		return
	}
	e.setWorking(g.weights[top:][:b.Len], g.residuals[top:][:b.Len], prior)
	if e.point != nil && glm.EstimatesTheta(g.family) {
		slope, curvature := g.model.ThetaDerivatives(&e.rows, nil, b.y, linear, prior)
		e.thetaSlope += slope
		e.thetaCurvature += curvature
	}
}

// move sets the linear predictors, and notes how they change.
func (e *evaluation) move(b *block, linear, prior []float64, sides []side) {
	next := sized(&e.linear, b.Len)
	clear(next)
	if len(e.point.coef) > 0 {
		dense.MulVec(next, b.matrices[0], e.point.coef)
	}
	vec.AddScaled(next, 1, b.offset)
	e.fit.shape.AddEffects(next, &b.Rows, e.point.effects)
	for i, v := range next {
		if prior[i] == 0 {
			continue
		}
		change := v - linear[i]
		linear[i] = v
		size := math.Abs(change)
		if size > e.moved {
			e.moved = size
		}
		if size <= e.othersMoved { // as nearly all are; such a row does not show separation
			continue
		}
		escapes := sides[i] == lowest && change < 0 || sides[i] == highest && change > 0
		if !escapes {
			e.othersMoved = size
		} else if size > escapeSpeed {
			e.escaping++
		}
	}
}

func (e *evaluation) setWorking(weights, residuals, prior []float64) {
	const (
		leastShare  = 1e-2   // of the expected weight, since the observed one may be negative
		leastWeight = 1e-140 // of the prior one, against underflow
		longestStep = 2
	)
	rows := &e.rows
	for i, score := range rows.Score {
		weight := rows.Expected[i]
		if e.curvature != expected {
			weight *= leastShare
			if rows.Observed[i] > weight {
				weight = rows.Observed[i]
			}
		}
		if e.curvature == damped {
			weight = max(weight, math.Abs(score)/(longestStep*e.fit.unit))
		}
		if least := leastWeight * prior[i]; weight < least {
			weight = least
		}
		weights[i] = weight
		residuals[i] = 0
		if weight > 0 {
			residuals[i] = score / weight
		}
	}
}

func (e *evaluation) merge(other *evaluation) {
	e.deviance += other.deviance
	e.moved = max(e.moved, other.moved)
	e.escaping += other.escaping
	e.othersMoved = max(e.othersMoved, other.othersMoved)
	e.thetaSlope += other.thetaSlope
	e.thetaCurvature += other.thetaCurvature
}

// working is the tally of a pass of least squares, with the working weights and residuals.
type working struct {
	sums    groupSums
	squares squares
	scores  scores

	fit          *generalized
	phase        phase
	regression   *regression // for scoring
	residualizer residualizer
}

func (g *generalized) scanWorking(next phase, r *regression) (*working, error) {
	return scan(g.sample, func() *working {
		return &working{fit: g, phase: next, regression: r, residualizer: residualizer{structure: g.Structure, negated: g.negated}}
	})
}

func (w *working) add(b *block, top int) {
	g := w.fit
	b.Weights = g.weights[top:][:b.Len]
	b.response = g.residuals[top:][:b.Len]
	switch w.phase {
	case summing:
		w.sums.add(&w.residualizer, b)
		if g.sortedAt != nil {
			for i, place := range g.sortedAt[top:][:b.Len] {
				if place >= 0 {
					g.sortedWeights[place] = b.Weights[i]
				}
			}
		}
	case squaring:
		w.squares.add(&w.residualizer, b)
	case scoring:
		w.scores.add(g.problem, w.regression.equations(), &w.residualizer, b)
	}
}

func (w *working) merge(other *working) {
	w.sums.merge(&other.sums)
	w.squares.merge(&other.squares)
	w.scores.merge(&other.scores)
}

// summary is the tally of a GLM's statistics, where its rows are.
type summary struct {
	census        census
	deviance      float64
	logLikelihood float64
	pearson       float64
	information   float64 // the sum of the expected weights
	fractional    int
	aboutMean     float64 // the deviance of a single mean
	hasOffset     bool

	fit        *generalized
	dispersion float64
	rows       glm.Rows
}

func (t *summary) add(b *block, top int) {
	g := t.fit
	linear, prior := g.linear[top:][:b.Len], g.prior[top:][:b.Len]
	b.Weights = prior
	b.response = b.y
	t.census.add(b)
	t.deviance += g.model.Evaluate(&t.rows, b.y, linear, prior)
	t.pearson += t.rows.Pearson()
	t.information += floats.Sum(t.rows.Expected)

	// As in R, any weight beyond stated trials multiplies the likelihood.
	weights := b.trials
	if weights == nil {
		weights = b.precision
	}
	t.logLikelihood += g.model.LogLikelihood(&t.rows, b.y, linear, prior, weights, t.dispersion)
	t.fractional += glm.CountFractional(g.family, b.y, prior, weights)
	t.aboutMean += g.model.DevianceAt(&t.rows, b.y, g.mean, prior)
	t.hasOffset = b.offset != nil
}

func (t *summary) merge(other *summary) {
	t.census.merge(other.census)
	t.deviance += other.deviance
	t.logLikelihood += other.logLikelihood
	t.pearson += other.pearson
	t.information += other.information
	t.fractional += other.fractional
	t.aboutMean += other.aboutMean
	t.hasOffset = t.hasOffset || other.hasOffset
}
