package mixed

import (
	"errors"
	"math"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/mixedfit"
	"github.com/termwise/termwise/fit/internal/multilevel"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
)

// Diagnostics describes each row that a model was fitted to.
type Diagnostics struct {
	Rows      []int     // the table's number for each, counted from 0
	Fitted    []float64 // the means, with the conditional modes
	Residuals []float64 // the responses less those means
	// Pearson has the residuals over the standard deviation of a response with that
	// mean and weight. It is NaN for a row of weight or count zero.
	Pearson []float64
}

// Diagnose returns the fitted values and residuals of the training rows. Other
// data is an error; for that, use [fit.Model.Predict].
func (m *Model) Diagnose(data frame.Source) (*Diagnostics, error) {
	if m.state == nil {
		return nil, errEmptyModel
	}
	mf, err := m.frame(data)
	if err != nil {
		return nil, err
	}
	coef := m.Coef()
	for j, c := range coef {
		if math.IsNaN(c) {
			coef[j] = 0
		}
	}
	all, err := fit.Fold(mf, func() *diagnosis {
		return &diagnosis{model: m, coef: coef, reader: mixedfit.Reader{Structure: m.state.Structure}}
	})
	if err != nil {
		return nil, err
	}
	if !m.hasDigest(all.digest) {
		return nil, solve.ErrOtherRows
	}
	return &all.Diagnostics, nil
}

// frame returns the frame of the model's design on some data.
func (m *Model) frame(data frame.Source, opts ...fit.Option) (*fit.Frame, error) {
	return fit.FrameOf(m.Design(), data, mixedfit.Type{Family: m.Family()}, opts...)
}

var errEmptyModel = errors.New("the model is nil or empty: it was neither fitted nor loaded")

// hasDigest reports whether the model was fitted to the rows with a digest, as far
// as is known: the rows of a distributed fit have no order, and so no digest.
func (m *Model) hasDigest(digest uint64) bool {
	return m.state.Digest == 0 || m.state.Digest == digest
}

// diagnosis gathers the diagnostics of some rows.
type diagnosis struct {
	Diagnostics
	digest uint64

	model  *Model
	coef   []float64
	reader mixedfit.Reader
	linear []float64
}

func (d *diagnosis) Add(block *fit.Matrices) error {
	d.digest += block.Digest()
	if block.Len() == 0 {
		return nil
	}
	rows := d.reader.Read(block)
	if rows.HasUnseenGroup() {
		return solve.ErrOtherRows
	}
	m := d.model
	d.Rows = append(d.Rows, block.Rows()...)
	d.linear = multilevel.LinearPredictor(d.linear, rows, d.coef, m.state.Groupings)
	for i, linear := range d.linear {
		mean, _ := m.Link().Mean(linear)
		variance := m.Sigma() * m.Sigma()
		if !m.isLinear() {
			variance = m.Family().Variance(mean)
		}
		residual := rows.Y[i] - mean
		pearson := math.NaN()
		if rows.Weight(i)*rows.Count(i) > 0 {
			pearson = residual * math.Sqrt(rows.Weight(i)/variance)
		}
		d.Fitted = append(d.Fitted, mean)
		d.Residuals = append(d.Residuals, residual)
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
