// Package patsycompat reads formulas in patsy's language, and offers patsy's
// API as thin calls into the stages.
//
// [Parse] gives the same [term.FormulaTerm] that Go code builds, in the
// [term.Patsy] convention. A formula runs no code: inside a factor is a closed
// language of arithmetic, comparisons and named functions, with the spellings
// that R users type. An [Env] adds names to it, and a model's own syntax. The
// file docs/formulas.md describes it.
package patsycompat

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Env holds the names that a formula may use beyond the built-in ones, which
// they override. The zero Env adds none. It takes the place of patsy's
// EvalEnvironment.
type Env struct {
	// Constants and Lists are values for arguments and arithmetic. They hide
	// columns of their names, which backticks still reach.
	Constants map[string]frame.Value
	Lists     map[string][]frame.Value

	// Functions and Transforms are called by their own names, on any number of terms.
	Functions  []term.Function
	Transforms []term.Transform

	// Calls builds the calls that have keywords or constant parameters.
	Calls map[string]func(*Args) term.Term

	// Codings may be the second argument of C.
	Codings map[string]contrasts.Coding

	// Model is the type of model, whose [traits.Grammar] a formula may use. To
	// give one of its calls keywords, add a builder of that name to Calls.
	Model traits.Model
}

// function returns the builder that env has for a name, or nil.
func (env Env) function(name string) builder {
	if build := env.Calls[name]; build != nil {
		return build
	}
	for _, f := range env.Functions {
		if f != nil && f.Name() == name {
			return func(a *Args) term.Term { return term.Call(f, a.Terms()...) }
		}
	}
	for _, t := range env.Transforms {
		if t != nil && t.Name() == name {
			return func(a *Args) term.Term { return term.Stateful(t, a.Terms()...) }
		}
	}
	return nil
}

func (env Env) functionNames() []string {
	all := names(env.Calls)
	for _, f := range env.Functions {
		if f != nil {
			all = append(all, f.Name())
		}
	}
	for _, t := range env.Transforms {
		if t != nil {
			all = append(all, t.Name())
		}
	}
	return all
}

// Parse reads a formula, with or without a response. Its predictors always
// include the constant 1 or 0, by patsy's rules for the intercept. An error is
// a *diag.Error that underlines its cause.
func Parse(formula string) (term.FormulaTerm, error) { return Env{}.Parse(formula) }

// Parse is [Parse] with the names in env.
func (env Env) Parse(formula string) (term.FormulaTerm, error) {
	p, err := newParser(env, formula)
	if err != nil {
		return term.FormulaTerm{}, err
	}
	f := p.formula(phrase.asPredictors)
	if p.err != nil {
		return term.FormulaTerm{}, p.err
	}
	return f, nil
}

// options returns opts with the model of env first, so that one among them wins.
func (env Env) options(opts []modelcols.Option) []modelcols.Option {
	if env.Model == nil {
		return opts
	}
	return slices.Insert(slices.Clone(opts), 0, modelcols.Model(env.Model))
}

// DMatrix returns the design matrix of a formula that has no response. The
// matrix's Design method gives what codes new data the same way. An offset
// makes no column, as in R; [modelcols.BuildTerm] gives its values.
func DMatrix(formula string, data frame.Source, opts ...modelcols.Option) (*modelcols.Matrix, error) {
	return Env{}.DMatrix(formula, data, opts...)
}

// DMatrix is [DMatrix] with the names in env.
func (env Env) DMatrix(formula string, data frame.Source, opts ...modelcols.Option) (*modelcols.Matrix, error) {
	f, err := env.Parse(formula)
	if err != nil {
		return nil, err
	}
	if term.HasResponse(f) {
		return nil, errors.New("the formula has a response; use DMatrices")
	}
	return modelcols.ModelMatrix(f, data, env.options(opts)...)
}

// DMatrices returns the matrices of both sides of a formula, in the same rows.
// As for [DMatrix], neither holds an offset.
func DMatrices(formula string, data frame.Source, opts ...modelcols.Option) (response, predictors *modelcols.Matrix, err error) {
	return Env{}.DMatrices(formula, data, opts...)
}

// DMatrices is [DMatrices] with the names in env.
func (env Env) DMatrices(formula string, data frame.Source, opts ...modelcols.Option) (response, predictors *modelcols.Matrix, err error) {
	f, err := env.Parse(formula)
	if err != nil {
		return nil, nil, err
	}
	if !term.HasResponse(f) {
		return nil, nil, errors.New("the formula has no response; use DMatrix")
	}
	columns, err := modelcols.BuildTerm(f, data, env.options(opts)...)
	if err != nil {
		return nil, nil, err
	}
	return columns.Response, columns.Predictors, nil
}

// IncrDBuilder learns the design of a formula from data in chunks, without
// building a matrix. A design has both sides, so it is also patsy's incr_dbuilders.
func IncrDBuilder(formula string, data frame.Source, opts ...modelcols.Option) (*apply.Design, error) {
	return Env{}.IncrDBuilder(formula, data, opts...)
}

// IncrDBuilder is [IncrDBuilder] with the names in env.
func (env Env) IncrDBuilder(formula string, data frame.Source, opts ...modelcols.Option) (*apply.Design, error) {
	f, err := env.Parse(formula)
	if err != nil {
		return nil, err
	}
	return modelcols.Learn(f, data, env.options(opts)...)
}
