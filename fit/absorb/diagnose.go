package absorb

import (
	"errors"
	"math"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/absorbfit"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
)

// Diagnostics describes each row that a model was fitted to. A row that was dropped
// at a boundary is fitted exactly. One of weight zero whose group has no effect is NaN.
type Diagnostics struct {
	Rows      []int     // each row's position in the table, counted from 0
	Fitted    []float64 // the means, with the effects
	Residuals []float64 // the responses less those means
	// Pearson has the residuals over the standard deviation of a response with that mean
	// and weight. It is NaN for a row of weight or count zero, or at a boundary.
	Pearson []float64
}

// Diagnose returns the fitted values and residuals of the training rows. Other
// data is an error; for that, use [fit.Model.Predict].
func (m *Model) Diagnose(data frame.Source) (*Diagnostics, error) {
	if m.Model == nil {
		return nil, errors.New("the model is nil or empty")
	}
	mf, err := fit.FrameOf(m.Design(), data, absorbfit.Type{Family: m.Family()})
	if err != nil {
		return nil, err
	}
	coef := m.Coef()
	for j, c := range coef {
		if math.IsNaN(c) {
			coef[j] = 0
		}
	}
	all, err := fit.FoldSparse(mf, func() *diagnosis { return &diagnosis{model: m, coef: coef} })
	if err != nil {
		return nil, err
	}
	// The rows of a distributed fit have no order, and so no digest.
	if m.state.Digest != 0 && m.state.Digest != all.digest {
		return nil, solve.ErrOtherRows
	}
	return &all.Diagnostics, nil
}

// diagnosis gathers the diagnostics of some rows.
type diagnosis struct {
	Diagnostics
	digest uint64

	model *Model
	coef  []float64
}

func (d *diagnosis) AddSparse(block *fit.SparseMatrices[*modelcols.SparseBlock]) error {
	m := d.model
	d.digest += block.Digest()
	d.Rows = append(d.Rows, block.Rows()...)
	offset := block.Offset()
	for i, y := range block.Y {
		weight := 1.0
		if block.Weights != nil {
			weight = block.Weights[i]
		}
		isObserved := weight > 0 && (block.Counts == nil || block.Counts[i] > 0)

		linear, err := m.state.Effect(fit.Row{Block: block.Output, Index: i})
		if _, isCaveat := err.(*fit.Caveat); err != nil && !isCaveat {
			if isObserved {
				return solve.ErrOtherRows
			}
			linear = math.NaN()
		}
		linear += block.Predictors.RowDot(i, d.coef)
		if offset != nil {
			linear += offset[i]
		}
		mean := glm.Mean(m.Link(), linear)
		pearson := math.NaN()
		if isObserved && !math.IsInf(linear, 0) {
			pearson = (y - mean) * math.Sqrt(weight/(m.Dispersion()*m.Family().Variance(mean)))
		}
		d.Fitted = append(d.Fitted, mean)
		d.Residuals = append(d.Residuals, y-mean)
		d.Pearson = append(d.Pearson, pearson)
	}
	return nil
}

func (d *diagnosis) Merge(other *diagnosis) error {
	d.digest += other.digest
	d.Rows = append(d.Rows, other.Rows...)
	d.Fitted = append(d.Fitted, other.Fitted...)
	d.Residuals = append(d.Residuals, other.Residuals...)
	d.Pearson = append(d.Pearson, other.Pearson...)
	return nil
}
