package fit

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// PredictOption adjusts a prediction.
type PredictOption func(*predictSettings)

type predictSettings struct {
	interval      intervalKind
	level         float64
	weights       term.Term // of the new rows, or nil
	stdErrs       bool
	linkScale     bool
	unseenMissing bool
	checkRange    bool
}

type intervalKind uint8

const (
	noInterval intervalKind = iota
	forMean
	forNewRow
)

func newPredictSettings(opts []PredictOption) (s predictSettings) {
	options.Apply(&s, opts)
	return s
}

// ConfidenceInterval asks for an interval for the mean, at a level such as
// 0.95. It is computed on the scale of the link.
func ConfidenceInterval(level float64) PredictOption {
	return func(s *predictSettings) { s.interval, s.level = forMean, level }
}

// PredictionInterval asks a least squares fit for an interval for a new
// observation, of weight 1 unless [NewRowWeights] is given.
func PredictionInterval(level float64) PredictOption {
	return func(s *predictSettings) { s.interval, s.level = forNewRow, level }
}

// NewRowWeights gives the precision weight of each new observation, for a
// [PredictionInterval]. t is a variable of the new data, or a function of
// variables that learns nothing. A weight of zero gives infinite limits.
func NewRowWeights(t term.Term) PredictOption { return func(s *predictSettings) { s.weights = t } }

// StdErrs asks for the standard error of each predicted mean, by the delta method.
func StdErrs() PredictOption { return func(s *predictSettings) { s.stdErrs = true } }

// OnLinkScale predicts the linear predictor, with offsets and any [Effects], in place
// of the mean. Standard errors and limits are then on that scale too.
func OnLinkScale() PredictOption { return func(s *predictSettings) { s.linkScale = true } }

// UnseenAsMissing predicts NaN for a level that the model has not seen, or for
// [ErrUnseenGroup]. Each is otherwise an error. It also predicts NaN for an unseen
// group of a mixed model, which otherwise gets the population's value and a [Caveat].
func UnseenAsMissing() PredictOption { return func(s *predictSettings) { s.unseenMissing = true } }

// CheckRange makes a [Predictor] return a [*Caveat] with a mean that is outside the
// family's range. [Model.Predict] always warns of one.
func CheckRange() PredictOption { return func(s *predictSettings) { s.checkRange = true } }

func (s predictSettings) needsVariance() bool { return s.interval != noInterval || s.stdErrs }

func (s predictSettings) columnOptions() []modelcols.Option {
	if s.unseenMissing {
		return []modelcols.Option{modelcols.UnseenAsMissing()}
	}
	return nil
}

// check fails if the model cannot give what is asked.
func (s predictSettings) check(m *Model) error {
	ownValues := m.predict != nil || m.outputs != nil
	hasCovariance := m.result.Root != nil || len(m.result.Coef) == 0
	switch {
	case !ownValues && !m.isLinear():
		return errors.New("the model has no linear predictor, since its coefficients are not those of its columns, and no other way to predict")
	case s.interval != noInterval && !(0 < s.level && s.level < 1):
		return fmt.Errorf("the level of an interval must be between 0 and 1, not %v", s.level)
	case s.linkScale && ownValues:
		return errors.New("the model predicts values of its own, which have no link scale")
	case s.needsVariance() && (ownValues || !hasCovariance):
		return errors.New("an interval or a standard error needs a linear predictor with a covariance, which this model does not have")
	case s.needsVariance() && m.effects != nil && !m.effects.Random():
		return errors.New("an interval or a standard error would ignore the uncertainty of the model's fixed effects, which have no covariance")
	case s.needsVariance() && m.effects != nil:
		return errors.New("an interval or a standard error would ignore the uncertainty of the model's random effects; ask its Population")
	case s.interval == forNewRow && !m.isLeastSquares():
		return errors.New("a prediction interval is defined only for least squares; ask for a confidence interval")
	case s.weights != nil && s.interval != forNewRow:
		return errors.New("the weights of new rows are only for a prediction interval")
	}
	return nil
}

// isLeastSquares reports whether the model is from OLS, or from a GLM that amounts to it.
func (m *Model) isLeastSquares() bool {
	return kindOf(&m.result) == RegressionKind && m.family != nil && glm.IsLeastSquares(m.family, m.link)
}
