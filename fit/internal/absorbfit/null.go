package absorbfit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/glm"
)

// nullDeviance returns the deviance with only the offset, and an intercept if asked.
// With both, the intercept is found by Fisher scoring. It is NaN if that fails.
func (g *generalized) nullDeviance(hasIntercept bool, totals *summary) (float64, error) {
	if hasIntercept && !totals.hasOffset {
		return totals.aboutMean, nil
	}
	at := func(intercept float64) (*nullTally, error) {
		return scan(g.sample, func() *nullTally { return &nullTally{fit: g, intercept: intercept} })
	}
	best, err := at(0)
	if err != nil || !hasIntercept {
		return best.deviance, err
	}

	const rounds, tolerance = 100, 1e-12
	step := g.link.Linear(g.mean) - best.offsets/totals.census.Weight
	best.deviance = math.Inf(1)
	for range rounds {
		next, err := at(best.intercept + step)
		if err != nil {
			return 0, err
		}
		if !(next.deviance <= best.deviance) {
			step /= 2
			continue
		}
		best = next
		step = best.score / best.information
		if step*best.score <= tolerance*best.deviance {
			return best.deviance, nil
		}
	}
	return math.NaN(), nil
}

// nullTally evaluates the model that has one intercept and the offset.
type nullTally struct {
	deviance, score, information float64
	offsets                      float64 // their weighted sum

	fit       *generalized
	intercept float64
	rows      glm.Rows
	linear    []float64
}

func (t *nullTally) add(b *block, top int) {
	linear, prior := sized(&t.linear, b.Len), t.fit.prior[top:][:b.Len]
	for i := range linear {
		linear[i] = t.intercept + at(b.offset, i, 0)
		t.offsets += prior[i] * at(b.offset, i, 0)
	}
	t.deviance += t.fit.model.Evaluate(&t.rows, b.y, linear, prior)
	t.score += floats.Sum(t.rows.Score)
	t.information += floats.Sum(t.rows.Expected)
}

func (t *nullTally) merge(other *nullTally) {
	t.deviance += other.deviance
	t.score += other.score
	t.information += other.information
	t.offsets += other.offsets
}
