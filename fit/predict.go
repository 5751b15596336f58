package fit

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Prediction has a value for each row of the data, NaN where an input is missing.
type Prediction struct {
	Mean         []float64 // for a model with [Outputs], its only one, or nil if it has several
	Lower, Upper []float64 // nil unless an interval was asked for
	Warnings     []diag.Warning
	StdErr       []float64 // nil unless asked for

	// Columns has a column for each of [Model.Outputs], and is nil if there are none.
	Columns [][]float64
}

// Outputs names what the model predicts for a row if its state is [Outputs].
// Otherwise it predicts the mean, and the result is nil.
func (m *Model) Outputs() []string {
	if m.outputs == nil {
		return nil
	}
	return slices.Clone(m.outputs.Outputs())
}

// Predict returns the mean response for each row of data, which needs the
// predictors and offsets but no response or weights.
//
// Aliased columns count as zero. Where that choice matters, because a row is
// unlike all that the model was fitted to, there is a warning. So there is for a
// mean outside the range of the family.
func (m *Model) Predict(data frame.Source, opts ...PredictOption) (*Prediction, error) {
	if m.isEmpty() {
		return nil, errEmptyModel
	}
	all := &Prediction{Mean: []float64{}}
	if m.outputs != nil {
		all.Columns = make([][]float64, len(m.Outputs()))
	}
	for part, err := range m.PredictStream(data, opts...) {
		if err != nil {
			return nil, err
		}
		all.append(part)
	}
	all.viewOnlyColumn()
	return all, nil
}

// append takes in the prediction of the rows that follow.
func (p *Prediction) append(next *Prediction) {
	p.Mean = append(p.Mean, next.Mean...)
	p.Lower = append(p.Lower, next.Lower...)
	p.Upper = append(p.Upper, next.Upper...)
	p.StdErr = append(p.StdErr, next.StdErr...)
	p.Warnings = append(p.Warnings, next.Warnings...)
	for k, column := range next.Columns {
		p.Columns[k] = append(p.Columns[k], column...)
	}
}

// viewOnlyColumn sets Mean for a model with outputs.
func (p *Prediction) viewOnlyColumn() {
	if len(p.Columns) == 1 {
		p.Mean = p.Columns[0]
	} else if p.Columns != nil {
		p.Mean = nil
	}
}

// PredictStream is [Model.Predict] a part at a time, in memory that does not
// grow with the rows. A warning comes once, with the first part that has cause.
func (m *Model) PredictStream(data frame.Source, opts ...PredictOption) iter.Seq2[*Prediction, error] {
	return func(yield func(*Prediction, error) bool) {
		s := newPredictSettings(opts)
		design, err := m.predictionDesign(s)
		switch {
		case err != nil:
			yield(nil, err)
		case m.predict != nil:
			predictEach(modelcols.Stream(design, data, s.columnOptions()...), m.predictByFunction, yield)
		default:
			p := &blockPredictor{rowPredictor: m.newRowPredictor(s)}
			predictEach(modelcols.StreamSparse(design, data, s.columnOptions()...), p.predict, yield)
		}
	}
}

// predictEach yields the prediction of each part, up to the first error.
func predictEach[Part any](parts iter.Seq2[Part, error], predict func(Part) (*Prediction, error), yield func(*Prediction, error) bool) {
	for part, err := range parts {
		var p *Prediction
		if err == nil {
			p, err = predict(part)
		}
		if !yield(p, err) || err != nil {
			return
		}
	}
}

// PredictionDesign returns the part of the design that a prediction with these options
// reads: no response, and no term that only the fit needed. It fails if the model
// cannot make such a prediction.
func (m *Model) PredictionDesign(opts ...PredictOption) (*apply.Design, error) {
	return m.predictionDesign(newPredictSettings(opts))
}

// predictionDesign checks that a prediction can be made, and returns the part
// of the design that it reads.
func (m *Model) predictionDesign(s predictSettings) (*apply.Design, error) {
	if m.isEmpty() {
		return nil, errEmptyModel
	}
	if err := s.check(m); err != nil {
		return nil, err
	}
	readsRoles := m.predict != nil || m.effects != nil || m.outputs != nil
	terms := m.design.Predictors().Terms()
	for _, a := range m.design.Auxiliary() {
		switch role := a.Role(); {
		case role == term.OffsetRole:
			terms = append(terms, a)
		case m.isPopulation || m.isFittingRole(role):
		case readsRoles:
			terms = append(terms, a)
		default:
			return nil, fmt.Errorf("a prediction would leave out %s; the estimate must have a State or a Predict function that reads it, or list its role in FittingRoles", term.Name(a))
		}
	}
	if s.weights != nil {
		return withNewRowWeights(m.design, terms, s.weights)
	}
	return m.design.Subset(terms...)
}

func (m *Model) isFittingRole(role string) bool {
	return slices.Contains([]string{WeightsRole, CountsRole, ClusterRole, CompleteRole}, role) ||
		slices.Contains(m.result.FittingRoles, role)
}

// predictByFunction predicts with [Estimate.Predict].
func (m *Model) predictByFunction(columns *modelcols.Columns) (*Prediction, error) {
	means, err := m.predict(columns)
	if err != nil {
		return nil, err
	}
	if len(means) != columns.Len() {
		return nil, fmt.Errorf("the estimator predicted %d values for %d rows", len(means), columns.Len())
	}
	return &Prediction{Mean: withGaps(slices.Clone(means), columns)}, nil
}

// withGaps takes a value for each kept row of a block, and puts NaN in for the dropped ones.
func withGaps[M any](values []float64, block *modelcols.Output[M]) []float64 {
	if block.Dropped() == 0 {
		return values
	}
	start, end := block.RowRange()
	all := slices.Repeat([]float64{math.NaN()}, end-start)
	for i, row := range block.Rows() {
		all[row-start] = values[i]
	}
	return all
}

// sparseRows is a block of rows in the form that prediction reads.
type sparseRows = modelcols.Output[*modelcols.SparseBlock]

// blockPredictor predicts one block after another, and gives each warning once.
type blockPredictor struct {
	*rowPredictor
	warned []Caveat
}

func (p *blockPredictor) predict(block *sparseRows) (*Prediction, error) {
	prediction := new(Prediction)
	linear := p.linearPredictors(block)
	values := make([]float64, p.width)
	columns := make([][]float64, p.width)
	for k := range columns {
		columns[k] = make([]float64, block.Len())
	}
	for i := range block.Len() {
		if err := p.predictRow(values, block, i, linear[i]); err != nil {
			return nil, &diag.Error{Row: block.Rows()[i] + 1, Err: err}
		}
		for k, v := range values {
			columns[k][i] = v
		}
		for _, caveat := range p.caveats {
			if !slices.Contains(p.warned, *caveat) {
				p.warned = append(p.warned, *caveat)
				message := fmt.Sprintf("row %d, and perhaps later ones: %s", block.Rows()[i]+1, caveat.Message)
				prediction.Warnings = append(prediction.Warnings, diag.Warning{Kind: caveat.Kind, Message: message})
			}
		}
	}
	for k := range columns {
		columns[k] = withGaps(columns[k], block)
	}
	if p.model.outputs != nil {
		prediction.Columns = columns
		prediction.viewOnlyColumn()
		return prediction, nil
	}
	prediction.Mean = columns[0]
	if p.settings.needsVariance() {
		if err := p.addUncertainty(prediction, block, linear); err != nil {
			return nil, err
		}
	}
	return prediction, nil
}
