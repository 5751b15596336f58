package fit

import (
	"cmp"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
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
	schema   *schema.Schema
	design   *apply.Design
}

// NewFrame learns the schema of a formula from data, and applies it for a type
// of model. The traits that model lacks are as in [traits.Statistical]. A
// Boolean or two-level response becomes the indicator of its last level.
//
// A model that is a [Needer] chooses the form of its response, and the roles
// and settings that it reads. Any other role or setting is an error.
func NewFrame(f term.FormulaTerm, data frame.Source, model traits.Model, opts ...Option) (*Frame, error) {
	if err := modeltype.Check(model); err != nil {
		return nil, err
	}
	mf := Frame{model: statistical{model}, settings: newSettings(opts), anyRole: true}
	if needer, ok := model.(Needer); ok {
		mf.needs, mf.anyRole = needer.Needs(), false
	}
	err := cmp.Or(mf.settings.err, mf.settings.refuseUnread(mf.needs.Settings))
	if err == nil {
		mf.formula, err = mf.settings.extras.AddTo(f)
	}
	if err == nil {
		mf.data, err = steady.Watch(data)
	}
	if err != nil {
		return nil, err
	}
	if mf.settings.complete != nil {
		var factors []term.Term
		for _, t := range mf.settings.complete {
			if t, err = learn.Prepare(t, data.Names(), mf.model); err != nil {
				return nil, err
			}
			factors = append(factors, term.Factors(t)...)
		}
		mf.formula = mf.formula.WithSides(f.Response(), term.Sum(mf.formula.Predictors(), term.Auxiliary(CompleteRole, term.Factors(term.Sum(factors...))...)))
	}
	return mf.learn()
}

func (mf Frame) learn() (_ *Frame, err error) {
	hints := append([]schema.Option{schema.For(mf.model)}, mf.settings.hints...)
	if mf.settings.policy == modelcols.Raise {
		hints = append(hints, schema.AllRows()) // so that the error is about the missing value
	}
	if mf.schema, err = schema.Infer(mf.formula, mf.data, hints...); err != nil {
		return nil, err
	}
	if mf.design, err = solve.Apply(mf.formula, mf.schema, mf.model); err != nil {
		return nil, err
	}
	if !mf.anyRole {
		if err := solve.RefuseRoles(mf.design, mf.needs.Roles...); err != nil {
			return nil, err
		}
	}
	return &mf, nil
}

// WithContrasts returns the frame with another coding for one factor.
func (mf *Frame) WithContrasts(name string, coding contrasts.Coding) (*Frame, error) {
	recoded := *mf
	recoded.settings.hints = append(slices.Clip(mf.settings.hints), schema.Contrasts(name, coding))
	return recoded.learn()
}

// Schema returns what was learned from the data.
func (mf *Frame) Schema() *schema.Schema { return mf.schema }

// Design returns the design.
func (mf *Frame) Design() *apply.Design { return mf.design }

// Data returns the data, as a source that fails if it changes between passes.
// What package modelcols builds from it, such as a sparse matrix, has neither
// the checks of [Matrices] nor the frame's policy for missing values.
func (mf *Frame) Data() frame.Source { return mf.data }
