package fit

import (
	"errors"
	"fmt"
	"sync"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
)

// Predictor predicts one row at a time, as a service needs. It is safe for
// concurrent use and, like a [modelcols.Encoder], allocates nothing per row.
type Predictor struct {
	encoder *modelcols.Encoder
	width   int       // the number of values in a prediction
	calls   sync.Pool // of *predictorCall
}

// predictorCall is the memory that one call of a Predictor works in.
type predictorCall struct {
	*rowPredictor
	values []float64
	err    error
	use    func(*sparseRows, modelcols.Encoded) // the method predict, bound once so that a call need not allocate it
}

func (c *predictorCall) predict(block *sparseRows, encoded modelcols.Encoded) {
	if !encoded.Incomplete {
		c.err = c.predictRow(c.values, block, 0, c.linearPredictors(block)[0])
	}
}

// NewPredictor returns a predictor for a model with no lag or lead. It takes
// [UnseenAsMissing], [OnLinkScale] and [CheckRange], but gives no intervals or standard errors.
func (m *Model) NewPredictor(opts ...PredictOption) (*Predictor, error) {
	if m.isEmpty() {
		return nil, errEmptyModel
	}
	s := newPredictSettings(opts)
	if s.needsVariance() || m.predict != nil {
		return nil, errors.New("a Predictor gives only the mean of a linear predictor, or the Outputs of a state; use Predict")
	}
	design, err := m.predictionDesign(s)
	if err != nil {
		return nil, err
	}
	var roles []string
	for _, a := range design.Auxiliary() {
		roles = append(roles, a.Role())
	}
	encoder, err := modelcols.NewEncoder(design, append(s.columnOptions(), modelcols.Roles(roles...))...)
	if err != nil {
		return nil, err
	}
	p := &Predictor{encoder: encoder, width: max(1, len(m.Outputs()))}
	p.calls.New = func() any {
		call := &predictorCall{rowPredictor: m.newRowPredictor(s), values: make([]float64, p.width)}
		call.use = call.predict
		return call
	}
	return p, nil
}

// Fields returns the values that a row must have, in order of appearance in the formula.
func (p *Predictor) Fields() []frame.Field { return p.encoder.Fields() }

// Predict returns the mean response for a row with a value for each of
// [Predictor.Fields], or NaN if one is missing. A mean that is in doubt comes with
// [ErrNotEstimable], or with a [*Caveat] from the model's state or from [CheckRange].
func (p *Predictor) Predict(row []frame.Value) (float64, error) {
	var mean [1]float64
	err := p.PredictTo(mean[:], row)
	return mean[0], err
}

// PredictTo is [Predictor.Predict] for a model with [Outputs]. It sets dst,
// which must have a place for each.
func (p *Predictor) PredictTo(dst []float64, row []frame.Value) error {
	if len(dst) != p.width {
		return fmt.Errorf("the model predicts %d values for a row, not %d; give PredictTo a place for each", p.width, len(dst))
	}
	call := p.calls.Get().(*predictorCall)
	defer p.calls.Put(call)
	encoded, err := p.encoder.EncodeSparse(row, call.use)
	switch {
	case err != nil:
		return err
	case encoded.Incomplete:
		fillNaN(dst)
		return nil
	case call.err != nil:
		return call.err
	}
	copy(dst, call.values)
	switch {
	case len(call.caveats) == 0:
		return nil
	case call.caveats[0] == outOfRange && !call.settings.checkRange: // which is always the last
		return nil
	case call.caveats[0] == notEstimable:
		return ErrNotEstimable
	}
	return call.caveats[0]
}
