package main

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit"
)

// subject is one row: followed until time, when it had the event or was censored.
type subject struct {
	stratum int32
	time    float64
	event   bool
	x       []float64
}

// maximize finds the maximum of the partial likelihood by Newton's method.
// It sorts the subjects and centres their predictors, so that no risk overflows.
func maximize(subjects []subject) (fit.Estimate, error) {
	slices.SortStableFunc(subjects, func(a, b subject) int {
		return cmp.Or(cmp.Compare(a.stratum, b.stratum), cmp.Compare(b.time, a.time))
	})
	width := len(subjects[0].x)
	means := make([]float64, width)
	for _, s := range subjects {
		floats.AddScaled(means, 1/float64(len(subjects)), s.x)
	}
	for _, s := range subjects {
		floats.Sub(s.x, means)
	}
	coef := make([]float64, width)
	for range 25 {
		score, information, hazards := derivatives(subjects, coef)
		var factor mat.Cholesky
		var cov mat.SymDense
		if !factor.Factorize(information) || factor.InverseTo(&cov) != nil {
			break
		}
		var step mat.VecDense
		step.MulVec(&cov, score)
		next := floats.AddTo(make([]float64, width), coef, step.RawVector().Data)
		if floats.EqualApprox(next, coef, 1e-11) {
			return fit.Estimate{Coef: coef, Cov: &cov, State: baseline{floats.Dot(means, coef), hazards}}, nil
		}
		coef = next
	}
	return fit.Estimate{}, errors.New("no maximum was found: the predictors may be collinear, or foretell the order of the events")
}

// derivatives returns the score, the information and the baseline hazards, with
// Efron's rule for ties: each of d tied events counts as 1/d less at risk than
// it did for the one before. The subjects of a stratum come latest first, so
// that the set at risk only grows.
func derivatives(subjects []subject, coef []float64) (*mat.VecDense, *mat.SymDense, [][]jump) {
	width := len(coef)
	score := mat.NewVecDense(width, nil)
	information := mat.NewSymDense(width, nil)
	hazards := make([][]jump, subjects[len(subjects)-1].stratum+1)
	atRisk, events := newSums(width), newSums(width)
	tied := 0
	for i, s := range subjects {
		x := mat.NewVecDense(width, s.x)
		risk := math.Exp(floats.Dot(s.x, coef))
		atRisk.add(risk, x)
		if s.event {
			events.add(risk, x)
			score.AddVec(score, x)
			tied++
		}
		endsStratum := i+1 == len(subjects) || subjects[i+1].stratum != s.stratum
		if !endsStratum && subjects[i+1].time == s.time {
			continue
		}
		for k := range tied {
			gone := float64(k) / float64(tied)
			total := atRisk.risk - gone*events.risk
			var mean mat.VecDense
			mean.AddScaledVec(atRisk.x, -gone, events.x)
			mean.ScaleVec(1/total, &mean)
			score.SubVec(score, &mean)
			for a := range width {
				for b := range a + 1 {
					product := (atRisk.xx.At(a, b) - gone*events.xx.At(a, b)) / total
					information.SetSym(a, b, information.At(a, b)+product-mean.AtVec(a)*mean.AtVec(b))
				}
			}
			hazards[s.stratum] = append(hazards[s.stratum], jump{Time: s.time, Size: 1 / total})
		}
		events = newSums(width)
		tied = 0
		if endsStratum {
			slices.Reverse(hazards[s.stratum])
			atRisk = newSums(width)
		}
	}
	return score, information, hazards
}

// sums holds the total risk of some subjects, and their x and xxᵀ weighted by risk.
type sums struct {
	risk float64
	x    *mat.VecDense
	xx   *mat.SymDense
}

func newSums(width int) *sums {
	return &sums{x: mat.NewVecDense(width, nil), xx: mat.NewSymDense(width, nil)}
}

func (s *sums) add(risk float64, x *mat.VecDense) {
	s.risk += risk
	s.x.AddScaledVec(s.x, risk, x)
	s.xx.SymRankOne(s.xx, risk, x)
}
