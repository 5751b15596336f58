package fit

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/modelcols"
)

// State is what a model keeps beyond its coefficients, such as variance
// components or a baseline hazard. It must not change once it is in a model.
//
// It is saved as JSON, so its fields must be exported, or it must be a
// json.Marshaler. [OwnState] offers its type to a loader. If it has the method
// Check(*Model) error, [NewModel] and the loaders call that, so that it can
// refuse a design or coefficients that do not suit it.
//
// A state takes part in prediction and inference by being [Effects], [Outputs]
// or a [DOFApproximator].
type State interface {
	// Kind names the type of model in a saved file, as in "mixed".
	Kind() string
}

// Effects is a state that adds to the linear predictor, as the effects of
// groups do. Its methods may be called concurrently.
type Effects interface {
	State

	// Effect returns the addition for one row. Its error may be a [*Caveat] or
	// wrap [ErrUnseenGroup]. Any other fails the prediction.
	Effect(row Row) (float64, error)

	// Random reports whether the effects vary about zero, so that
	// [Model.Population] may leave them out.
	Random() bool
}

// Absorber is [Effects] that were fitted together with the columns, as dummies would
// be. They may be part of what determines an aliased column, so Effect alone judges
// whether a row is estimable, and [Estimate.Aliases] serve only for combinations of
// the coefficients.
type Absorber interface {
	Effects

	// Absorbs reports whether this model has any effects. If not, it predicts as
	// one with no such state does, with intervals.
	Absorbs() bool
}

// Outputs is a state that predicts values of its own in place of the mean, such
// as the probability of each class. Its methods may be called concurrently.
type Outputs interface {
	State

	// Outputs names the values that are predicted for each row.
	Outputs() []string

	// Predict sets dst to them. Its error is as for [Effects].
	Predict(dst []float64, row Row) error
}

// DOFApproximator is a state whose tests have degrees of freedom that depend on
// what is tested, as Satterthwaite's do. They replace [Estimate.DOF].
type DOFApproximator interface {
	State

	// DOF returns those of the t test of a weighted sum of the coefficients.
	DOF(weights []float64) float64
}

// Row is a row with no missing value, for which a [State] predicts. Its memory
// is read-only, and is reused after the call.
type Row struct {
	// Block has the row's predictors and non-matrix terms, at Index. It has no
	// response, and no term whose role is this package's or among
	// [Estimate.FittingRoles], apart from offsets.
	Block *modelcols.Output[*modelcols.SparseBlock]
	Index int

	// Coef is the model's coefficients, with zero for those that have no estimate.
	Coef []float64

	// Linear is the offset, plus the columns times their coefficients if those
	// lead [Model.Names]. For [Outputs] it includes any [Effects].
	Linear float64
}

// Caveat is a warning about one prediction. A [State] returns it as an error, but
// the prediction stands.
//
// [Model.Predict] gives one warning for each distinct message. A [Predictor] returns
// the caveat beside the value. Make each caveat once and reuse it, so that
// predicting a row allocates nothing.
type Caveat diag.Warning

// Error returns the message.
func (c *Caveat) Error() string { return c.Message }

// ErrUnseenGroup reports a row that a model cannot predict, since it was fitted
// to none of that group. [UnseenAsMissing] makes such a prediction NaN instead.
var ErrUnseenGroup = errors.New("the model has not seen the group")

// State returns the model's own state, or nil if it has none.
func (m *Model) State() State { return m.state }

// Population returns the model without its random [Effects]. That predicts for
// a typical group, needs no column that only the effects read, and has
// intervals. A model with no effects is its own population. One whose effects
// are not random has none.
//
// The result cannot be saved: save the whole model.
func (m *Model) Population() (*Model, error) {
	if m.isEmpty() {
		return nil, errEmptyModel
	}
	if m.effects == nil {
		return m, nil
	}
	if !m.effects.Random() {
		return nil, errors.New("the model's effects are fixed, so the linear predictor means nothing without them")
	}
	population := *m
	population.effects = nil
	population.isPopulation = true
	return &population, nil
}

// setState gives the model its state, which may be nil.
func (m *Model) setState(state State) error {
	if err := checkMethods(state); err != nil {
		return err
	}
	m.state = state
	m.effects, _ = state.(Effects)
	if absorber, ok := state.(Absorber); ok && !absorber.Absorbs() {
		m.effects = nil
	}
	m.outputs, _ = state.(Outputs)
	if checker, ok := state.(stateChecker); ok {
		if err := checker.Check(m); err != nil {
			return err
		}
	}
	switch {
	case m.effects != nil && !m.isLinear():
		return errors.New("effects add to a linear predictor, so the coefficients must start with those of the design's columns")
	case m.outputs != nil && len(m.outputs.Outputs()) == 0:
		return errors.New("the state names no outputs")
	}
	return nil
}

// stateChecker is a state that can refuse a model.
type stateChecker interface{ Check(*Model) error }

// checkMethods refuses a state that just misses one of the optional
// interfaces, since the model would predict or test without it in silence.
func checkMethods(state State) error {
	if state == nil {
		return nil
	}
	own := reflect.TypeOf(state)
	for _, optional := range []reflect.Type{
		reflect.TypeFor[Effects](), reflect.TypeFor[Absorber](), reflect.TypeFor[Outputs](),
		reflect.TypeFor[DOFApproximator](), reflect.TypeFor[stateChecker](),
	} {
		if !own.Implements(optional) && reflect.PointerTo(own).Implements(optional) {
			return fmt.Errorf("the state %v has methods with a pointer receiver, but was passed by value; pass a *%[1]v", own)
		}
	}
	_, hasEffect := state.(interface{ Effect(Row) (float64, error) })
	if _, isEffects := state.(Effects); hasEffect && !isEffects {
		return fmt.Errorf("the state %v has the method Effect, but lacks Random() bool, which fit.Effects also needs", own)
	}
	_, hasPredict := state.(interface{ Predict([]float64, Row) error })
	if _, isOutputs := state.(Outputs); hasPredict && !isOutputs {
		return fmt.Errorf("the state %v has the method Predict, but lacks Outputs() []string, which fit.Outputs also needs", own)
	}
	return nil
}
