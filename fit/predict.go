package fit

import (
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/dist"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Prediction has a value for each row of the data, NaN where an input is missing.
type Prediction struct {
	Mean         []float64
	Lower, Upper []float64 // nil unless an interval was asked for
	Warnings     []diag.Warning
}

// PredictOption adjusts a prediction.
type PredictOption func(*predictSettings)

type predictSettings struct {
	interval, forNewRow bool
	level               float64
	columns             []modelcols.Option
}

func newPredictSettings(opts []PredictOption) (s predictSettings) {
	options.Apply(&s, opts)
	return s
}

// ConfidenceInterval asks for an interval for the mean, at a level such as
// 0.95. It is computed on the scale of the link.
func ConfidenceInterval(level float64) PredictOption {
	return func(s *predictSettings) { s.interval, s.forNewRow, s.level = true, false, level }
}

// PredictionInterval asks a least squares fit for an interval for a new
// observation of weight 1.
func PredictionInterval(level float64) PredictOption {
	return func(s *predictSettings) { s.interval, s.forNewRow, s.level = true, true, level }
}

// UnseenAsMissing predicts NaN for a level that the model has not seen, which
// is otherwise an error.
func UnseenAsMissing() PredictOption {
	return func(s *predictSettings) { s.columns = append(s.columns, modelcols.UnseenAsMissing()) }
}

// Predict returns the mean response for each row of data, which needs the
// predictors and offsets but no response or weights.
//
// Aliased columns count as zero. Where that choice matters, because a row is
// unlike all that the model was fitted to, there is a warning.
func (m *Model) Predict(data frame.Source, opts ...PredictOption) (*Prediction, error) {
	all := &Prediction{Mean: []float64{}}
	for part, err := range m.PredictStream(data, opts...) {
		if err != nil {
			return nil, err
		}
		all.Mean, all.Lower, all.Upper = append(all.Mean, part.Mean...), append(all.Lower, part.Lower...), append(all.Upper, part.Upper...)
		all.Warnings = append(all.Warnings, part.Warnings...)
	}
	return all, nil
}

// PredictStream is [Model.Predict] a part at a time, in memory that does not
// grow with the rows. A warning comes once, with the first part that has cause.
func (m *Model) PredictStream(data frame.Source, opts ...PredictOption) iter.Seq2[*Prediction, error] {
	return func(yield func(*Prediction, error) bool) {
		s := newPredictSettings(opts)
		design, err := m.predictionDesign(s)
		if err != nil {
			yield(nil, err)
			return
		}
		warned := false
		for columns, err := range modelcols.Stream(design, data, s.columns...) {
			var part *Prediction
			if err == nil {
				part, err = m.predictPart(columns, s, &warned)
			}
			if !yield(part, err) || err != nil {
				return
			}
		}
	}
}

// predictionDesign checks that a prediction can be made, and returns the part
// of the design that it reads.
func (m *Model) predictionDesign(s predictSettings) (*apply.Design, error) {
	switch {
	case s.interval && checkLevel(s.level) != nil:
		return nil, checkLevel(s.level)
	case s.interval && (m.predict != nil || m.result.Root == nil && len(m.result.Coef) > 0):
		return nil, errors.New("an interval needs a linear predictor with a covariance, which this model does not have")
	case s.forNewRow && (m.result.Family != Gaussian{}.Name() || m.result.CustomFamily != nil || m.link != Link(Identity{})):
		return nil, errors.New("a prediction interval is defined only for least squares; ask for a confidence interval")
	}
	terms := m.design.Predictors().Terms()
	for _, a := range m.design.Auxiliary() {
		switch role := a.Role(); {
		case role == WeightsRole || role == CountsRole || role == ClusterRole || role == CompleteRole:
		case role == term.OffsetRole || m.predict != nil:
			terms = append(terms, a)
		default:
			return nil, fmt.Errorf("a prediction would leave out %s; the estimator must give a Predict function", term.Name(a))
		}
	}
	return m.design.Subset(terms...)
}

func (m *Model) predictPart(columns *modelcols.Columns, s predictSettings, warned *bool) (*Prediction, error) {
	start, end := columns.RowRange()
	rows := columns.Rows()
	spread := func(values []float64) []float64 {
		all := slices.Repeat([]float64{math.NaN()}, end-start)
		for i, row := range rows {
			all[row-start] = values[i]
		}
		return all
	}
	if m.predict != nil {
		means, err := m.predict(columns)
		if err != nil {
			return nil, err
		}
		if len(means) != len(rows) {
			return nil, fmt.Errorf("the estimator predicted %d values for %d rows", len(means), len(rows))
		}
		return &Prediction{Mean: spread(means)}, nil
	}
	p := new(Prediction)
	for i := 0; !*warned && len(m.result.Aliases) > 0 && i < len(rows); i++ {
		if *warned = !m.estimable(columns.Predictors.RawRowView(i)); *warned {
			p.Warnings = []diag.Warning{{Kind: diag.Aliased, Message: fmt.Sprintf("row %d, and perhaps later ones: %v", rows[i]+1, ErrNotEstimable)}}
		}
	}
	b := solve.Batch{X: columns.Predictors.RawMatrix().Data, Inputs: solve.Inputs{Offset: columns.Offset()}}
	linear := make([]float64, len(rows))
	if b.Linear(linear, m.result.Coef); s.interval {
		lower, upper := m.intervals(b.X, linear, s)
		p.Lower, p.Upper = spread(lower), spread(upper)
	}
	for i := range linear {
		linear[i], _ = m.link.Mean(linear[i])
	}
	p.Mean = spread(linear)
	return p, nil
}

// ErrNotEstimable reports a prediction that depends on which of some collinear
// columns were left out, as for a combination of levels that never occurred.
var ErrNotEstimable = errors.New("the prediction depends on the coefficient of an aliased column, which was taken as zero")

// estimable reports whether the aliased columns follow from the others in x,
// as they did in the training rows. Where that is not known, they must be zero.
func (m *Model) estimable(x []float64) bool {
	for _, alias := range m.result.Aliases {
		gap, size := x[alias.Column], math.Abs(x[alias.Column])
		for j, weight := range alias.Weights {
			gap, size = gap-weight*x[j], size+math.Abs(weight*x[j])
		}
		if math.Abs(gap) > 1e-6*size {
			return false
		}
	}
	return true
}

func (m *Model) intervals(x, linear []float64, s predictSettings) (lower, upper []float64) {
	lower, upper = make([]float64, len(linear)), make([]float64, len(linear))
	solve.Quadratic(upper, x, m.result.Root)
	critical := dist.Critical(s.level, float64(m.result.DOF))
	for i, variance := range upper {
		if s.forNewRow {
			variance += float64(m.result.Dispersion)
		}
		margin := critical * math.Sqrt(variance)
		a, b := m.limit(linear[i], linear[i]-margin), m.limit(linear[i], linear[i]+margin)
		lower[i], upper[i] = min(a, b), max(a, b)
	}
	return lower, upper
}

// limit returns the mean at one end of an interval. A power link turns back or
// jumps at zero, so an interval that reaches across zero stops there.
func (m *Model) limit(center, end float64) float64 {
	mean, _ := m.link.Mean(end)
	if atZero, slope := m.link.Mean(math.Copysign(0, center)); center*end < 0 && (slope == 0 || math.IsInf(slope, 0)) {
		return atZero
	}
	return mean
}
