package fit

import (
	"errors"
	"math"
	"sync"

	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
)

// Predictor predicts one row at a time, as a service needs. It is safe for
// concurrent use and, like a [modelcols.Encoder], allocates nothing per row.
type Predictor struct {
	model   *Model
	encoder *modelcols.Encoder
	rows    sync.Pool // of *[]float64
}

// NewPredictor returns a predictor for a model with no lag or lead. It takes
// [UnseenAsMissing], but gives no intervals.
func (m *Model) NewPredictor(opts ...PredictOption) (*Predictor, error) {
	s := newPredictSettings(opts)
	if s.interval || m.predict != nil {
		return nil, errors.New("a Predictor gives only the mean of a linear predictor; use Predict")
	}
	design, err := m.predictionDesign(s)
	if err != nil {
		return nil, err
	}
	encoder, err := modelcols.NewEncoder(design, s.columns...)
	if err != nil {
		return nil, err
	}
	return &Predictor{model: m, encoder: encoder}, nil
}

// Fields returns the values that a row must have, in order of appearance in the formula.
func (p *Predictor) Fields() []frame.Field { return p.encoder.Fields() }

// Predict returns the mean response for a row with a value for each of
// [Predictor.Fields], or NaN if one is missing. Where [Model.Predict] would
// warn, the mean comes with [ErrNotEstimable].
func (p *Predictor) Predict(row []frame.Value) (float64, error) {
	coef := p.model.result.Coef
	scratch, _ := p.rows.Get().(*[]float64)
	if scratch == nil {
		scratch = new(make([]float64, len(coef)+1))
	}
	defer p.rows.Put(scratch)
	linear, x := (*scratch)[:1], (*scratch)[1:]
	encoded, err := p.encoder.Encode(x, row)
	if err != nil {
		return 0, err
	}
	if encoded.Incomplete {
		return math.NaN(), nil
	}
	qr.MulVec(linear, x, coef)
	mean, _ := p.model.link.Mean(linear[0] + encoded.Offset)
	if !p.model.estimable(x) {
		return mean, ErrNotEstimable
	}
	return mean, nil
}
