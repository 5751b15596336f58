package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/internal/stage/steady"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// The roles of the non-matrix terms that [Weights], [Counts], [Cluster] and
// [CompleteIn] add to the design of a [Frame].
const (
	WeightsRole  = solve.WeightsRole
	CountsRole   = solve.CountsRole
	ClusterRole  = solve.ClusterRole
	CompleteRole = solve.CompleteRole
)

// Frame is a model frame: a formula, its data, and its design for a type of
// model. It is immutable.
type Frame struct {
	formula  term.FormulaTerm // with the options' terms
	data     frame.Source
	model    traits.Model
	needs    Needs
	anyRole  bool // whether the model has not said which roles it reads
	settings settings
	columns  []modelcols.Option
	schema   *schema.Schema
	coded    *schema.Schema // with the response as the model needs it
	design   *apply.Design
}

// NewFrame learns the schema of a formula from data, and applies it for a type
// of model. The traits that model lacks are as in [traits.Statistical]. A
// Boolean or two-level response becomes the indicator of its last level.
//
// A model that is a [Needer] chooses the form of its response, and the roles
// and settings that it reads. Any other role or setting is an error.
func NewFrame(f term.FormulaTerm, data frame.Source, model traits.Model, opts ...Option) (*Frame, error) {
	mf, err := startFrame(model, opts)
	if err != nil {
		return nil, err
	}
	if mf.formula, err = mf.settings.extras.AddTo(f); err != nil {
		return nil, err
	}
	if mf.data, err = steady.Watch(data); err != nil {
		return nil, err
	}
	if err := mf.addCompleteTerm(); err != nil {
		return nil, err
	}
	return mf.learn()
}

// FrameOf is [NewFrame] for the design of an earlier frame or of its model, to
// read rows again or to read a share of them. Nothing is learned: the design
// has its weights and clusters already, so their options and hints are an error.
func FrameOf(design *apply.Design, data frame.Source, model traits.Model, opts ...Option) (*Frame, error) {
	mf, err := startFrame(model, opts)
	switch s := mf.settings; {
	case err != nil:
		return nil, err
	case design == nil || design.Response() == nil:
		return nil, errors.New("the design is nil, or has no response")
	case !s.extras.IsZero() || s.hints != nil || s.complete != nil:
		return nil, errLearned
	case mf.needs.Response == Classes && (classesOf(design) == nil || design.Response().Width() != 1):
		return nil, errors.New("the design's response is not coded as classes")
	}
	if mf.data, err = steady.Watch(data); err != nil {
		return nil, err
	}
	mf.design = design
	if err := mf.checkRoles(); err != nil {
		return nil, err
	}
	return &mf, nil
}

var errLearned = errors.New("the design is learned already, so it takes no weights, counts, clusters, hints or further terms")

// startFrame returns a frame with only its model and its settings.
func startFrame(model traits.Model, opts []Option) (Frame, error) {
	if err := modeltype.Check(model); err != nil {
		return Frame{}, err
	}
	mf := Frame{model: statistical{model}, settings: newSettings(opts), anyRole: true}
	if needer, ok := model.(Needer); ok {
		mf.needs = needer.Needs()
		mf.anyRole = false
	}
	return mf, cmp.Or(mf.settings.err, mf.settings.refuseUnread(mf.needs.Settings))
}

func (mf *Frame) checkRoles() error {
	if mf.anyRole {
		return nil
	}
	return solve.RefuseRoles(mf.design, mf.needs.Roles...)
}

// addCompleteTerm gives the formula a non-matrix term with the factors of [CompleteIn].
func (mf *Frame) addCompleteTerm() error {
	if mf.settings.complete == nil {
		return nil
	}
	var factors []term.Term
	for _, t := range mf.settings.complete {
		prepared, err := learn.PrepareFor(t, mf.data, mf.model)
		if err != nil {
			return err
		}
		factors = append(factors, term.Factors(prepared)...)
	}
	complete := term.Auxiliary(CompleteRole, term.Factors(term.Sum(factors...))...)
	mf.formula = mf.formula.WithSides(mf.formula.Response(), term.Sum(mf.formula.Predictors(), complete))
	return nil
}

// learn returns the frame with the schema and the design that its settings give.
func (mf Frame) learn() (_ *Frame, err error) {
	if mf.schema, err = schema.Infer(mf.formula, mf.data, mf.hints()...); err != nil {
		return nil, err
	}
	if mf.coded, err = mf.codeResponse(); err != nil {
		return nil, err
	}
	if mf.design, err = apply.Schema(mf.formula, mf.coded, mf.model); err != nil {
		return nil, err
	}
	if err := mf.checkRoles(); err != nil {
		return nil, err
	}
	return &mf, nil
}

func (mf *Frame) hints() []schema.Option {
	hints := []schema.Option{schema.For(mf.model)}
	if mf.needs.Response == Classes && len(term.Factors(mf.formula.Response())) == 1 {
		hints = append(hints, schema.Categorical(term.Name(mf.formula.Response())))
	}
	if mf.settings.policy == modelcols.Raise {
		hints = append(hints, schema.AllRows()) // so that the error is about the missing value
	}
	return append(hints, mf.settings.hints...)
}

// codeResponse returns the schema with the response coded as the model needs it.
func (mf *Frame) codeResponse() (sch *schema.Schema, err error) {
	response := mf.formula.Response()
	switch mf.needs.Response {
	case OneColumn:
		return solve.CodeResponse(response, mf.schema, 2)
	case Columns:
		sch = mf.schema
		for _, factor := range term.Factors(response) {
			if sch, err = solve.CodeResponse(factor, sch, 2); err != nil {
				return nil, err
			}
		}
		return sch, nil
	case Classes:
		learned, _ := mf.schema.Lookup(response)
		if _, ok := learned.(term.CategoricalTerm); !ok {
			return nil, eval.Blame(response, response, errors.New("the response must be one factor, whose levels are the classes"))
		}
		return solve.CodeResponse(response, mf.schema, math.MaxInt32)
	}
	return nil, fmt.Errorf("unknown kind of response %d", mf.needs.Response)
}

// modelDesign returns the design that a fitted model keeps, which has no labels
// of clusters. dropped says whether the fit may have left out rows.
func (mf *Frame) modelDesign(dropped bool) (*apply.Design, error) {
	return solve.DropClusters(mf.design, dropped, mf.coded, mf.model)
}

// Classes returns the levels of a categorical response, in the order of their
// codes, or nil if the response is not one categorical factor.
func (mf *Frame) Classes() []frame.Value { return classesOf(mf.design) }

func classesOf(design *apply.Design) []frame.Value {
	if factors := design.Response().Factors(); len(factors) == 1 {
		if response, ok := factors[0].(term.CategoricalTerm); ok {
			return response.Levels()
		}
	}
	return nil
}

// WithContrasts returns the frame with another coding for one factor.
func (mf *Frame) WithContrasts(name string, coding contrasts.Coding) (*Frame, error) {
	if mf.schema == nil {
		return nil, errLearned
	}
	recoded := *mf
	recoded.settings.hints = append(slices.Clip(mf.settings.hints), schema.Contrasts(name, coding))
	return recoded.learn()
}

// WithColumnOptions returns a copy of the frame whose matrices and passes are made
// with further options, such as [modelcols.MaxCells]. The frame's own policy for
// missing values stands.
func (mf *Frame) WithColumnOptions(opts ...modelcols.Option) *Frame {
	adjusted := *mf
	adjusted.columns = slices.Concat(mf.columns, opts)
	return &adjusted
}

func (mf *Frame) columnOptions() []modelcols.Option {
	return slices.Concat(mf.columns, mf.settings.columnOptions())
}

// Schema returns what was learned from the data, or nil for [FrameOf].
func (mf *Frame) Schema() *schema.Schema { return mf.schema }

// Design returns the design.
func (mf *Frame) Design() *apply.Design { return mf.design }

// Data returns the data, as a source that fails if it changes between passes.
// What package modelcols builds from it has neither the checks of [Matrices]
// nor the frame's policy for missing values.
func (mf *Frame) Data() frame.Source { return mf.data }
