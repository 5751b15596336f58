package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/dist"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// addUncertainty gives the prediction of a block the standard errors and limits that were asked for.
func (p *blockPredictor) addUncertainty(prediction *Prediction, block *sparseRows, linear []float64) error {
	variances := make([]float64, len(linear))
	p.model.varianceForm().Eval(variances, cross.BlockRows(block.Predictors))
	if p.settings.stdErrs {
		stdErrs := make([]float64, len(linear))
		for i, variance := range variances {
			_, slope := p.link.Mean(linear[i])
			if math.IsInf(linear[i], 0) && !math.IsInf(p.mean(linear[i]), 0) {
				slope = 0 // as at exposure 0, where the links' own method stops short
			}
			stdErrs[i] = math.Abs(slope) * math.Sqrt(variance)
		}
		prediction.StdErr = withGaps(stdErrs, block)
	}
	if p.settings.interval == noInterval {
		return nil
	}
	if p.settings.interval == forNewRow {
		if err := addResidualVariance(variances, block, float64(p.model.result.Dispersion)); err != nil {
			return err
		}
	}
	lower, upper := make([]float64, len(linear)), make([]float64, len(linear))
	for i, critical := range p.criticalValues(block) {
		margin := critical * math.Sqrt(variances[i])
		lower[i], upper[i] = glm.Interval(p.link, linear[i], linear[i]-margin, linear[i]+margin)
	}
	prediction.Lower = withGaps(lower, block)
	prediction.Upper = withGaps(upper, block)
	return nil
}

// criticalValues returns, for each row, how many standard errors its interval reaches.
func (p *blockPredictor) criticalValues(block *sparseRows) []float64 {
	approximator, dofVaries := p.model.state.(DOFApproximator)
	if !dofVaries {
		return slices.Repeat([]float64{dist.Critical(p.settings.level, float64(p.model.result.DOF))}, block.Len())
	}
	critical := make([]float64, block.Len())
	weights := make([]float64, len(p.model.result.Coef))
	for i := range critical {
		clear(weights)
		block.Predictors.DoRowNonZero(i, func(_, j int, v float64) { weights[j] = v })
		critical[i] = dist.Critical(p.settings.level, approximator.DOF(weights))
	}
	return critical
}

// addResidualVariance adds that of a new observation to the variance of each row's mean.
func addResidualVariance(variances []float64, block *sparseRows, dispersion float64) error {
	k := slices.IndexFunc(block.Auxiliary, func(a modelcols.Auxiliary) bool { return a.Term.Role() == WeightsRole })
	if k < 0 {
		floats.AddConst(dispersion, variances)
		return nil
	}
	weights := block.Auxiliary[k]
	for i, weight := range weights.Factors[0].Numbers[0] {
		if weight < 0 {
			return eval.Blame(weights.Term, weights.Term, &diag.Error{Row: block.Rows()[i] + 1, Err: fmt.Errorf("the weight %v is negative", weight)})
		}
		variances[i] += dispersion / math.Abs(weight) // Abs, since a weight may be -0
	}
	return nil
}

// withNewRowWeights returns the design of some terms of a regression, with the
// given weights in place of any that it was fitted with.
func withNewRowWeights(design *apply.Design, terms []term.Term, weights term.Term) (*apply.Design, error) {
	column, err := term.NewContinuous(weights, 1)
	if err != nil {
		return nil, errors.Join(errors.New("the weights of new rows must be one column of numbers"), err)
	}
	weighting := term.Auxiliary(WeightsRole, column)
	f := design.Without(WeightsRole).Formula()
	weighted, err := apply.Schema(f.WithSides(nil, term.Sum(f.Predictors(), weighting)), nil, traits.Statistical{})
	if err != nil {
		return nil, err
	}
	return weighted.Subset(append(terms, weighting)...)
}
