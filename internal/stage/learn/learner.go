// Package learn finds out from data what makes factors concrete. It is the
// engine of package schema, in a form whose partial states can be merged
// across machines.
//
// Learning takes passes over the data. A transform learns in the first pass
// by which its arguments can be evaluated. Levels come from the rows that are
// kept, so they are gathered in the first pass that can tell which those are.
package learn

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
)

// Hint overrides what would be inferred for a factor.
type Hint struct {
	Categorical bool
	Continuous  bool
	Coding      contrasts.Coding
	Levels      []frame.Value
	Ready       term.Concrete
}

// Config says what to learn.
type Config struct {
	Factors []term.Term
	Hints   map[string]Hint // by the name of a factor or of the variable that it views
	AllRows bool            // levels come from every row, not only the complete ones
}

// Learner holds what finished passes have taught. It is immutable between
// calls of Advance, so passes may be started from it concurrently.
type Learner struct {
	config Config
	kinds  map[string]frame.Kind

	passes    int
	states    map[string]term.Function // by the key of the call
	summaries map[string]moments.Moments
	levels    map[int][]frame.Value // by factor; nil until gathered
}

// Factors returns the factors of t that have values: those of a [term.Syntax]
// call are its arguments. Terms of a user's own type are made calls.
func Factors(t term.Term) []term.Term {
	var factors []term.Term
	for _, factor := range term.Factors(t) {
		factor = term.Rewrite(factor, func(t term.Term) term.Term { return t })
		if call, ok := factor.(term.FunctionTerm); !ok || !call.IsSyntax() {
			factors = append(factors, factor)
			continue
		}
		for _, arg := range factor.Operands() {
			factors = append(factors, Factors(arg)...)
		}
	}
	return factors
}

// New returns a learner for data with the given fields.
func New(config Config, fields []frame.Field) *Learner {
	l := &Learner{config: config, kinds: make(map[string]frame.Kind), states: make(map[string]term.Function)}
	for _, field := range fields {
		l.kinds[field.Name] = field.Kind
	}
	return l
}

// factor is what is known of one factor before a pass.
type factor struct {
	source  term.Term // with kinds and learned states filled in
	view    eval.View // with hints filled in
	forced  bool      // to be continuous
	summary *term.Summary
}

func (l *Learner) factor(i int) factor {
	t := l.config.Factors[i]
	hint, hinted := l.config.Hints[term.Name(t)]
	if concrete, ok := t.(term.Concrete); ok {
		if t = concrete.Source(); !hinted {
			hint, hinted = Hint{Ready: concrete}, true
		}
	}
	if hint.Ready != nil {
		t = hint.Ready.Source()
	}
	f := factor{source: l.bind(t)}
	f.view = eval.Inspect(f.source)
	if variable, ok := f.view.Variable(); ok && !hinted {
		hint = l.config.Hints[variable.Name]
	}
	switch ready := hint.Ready.(type) {
	case term.CategoricalTerm:
		hint = Hint{Categorical: true, Coding: ready.Coding(), Levels: ready.Levels()}
		if hinted {
			f.view.Coding, f.view.Levels = nil, nil
		}
	case term.ContinuousTerm:
		hint, f.summary = Hint{Continuous: true}, new(ready.Summary())
	}
	f.forced = hint.Continuous && !f.view.Categorical
	f.view.Categorical = f.view.Categorical || hint.Categorical
	if f.view.Coding == nil {
		f.view.Coding = hint.Coding
	}
	if f.view.Levels == nil {
		f.view.Levels = hint.Levels
	}
	return f
}

func (l *Learner) bind(t term.Term) term.Term {
	return term.Rewrite(t, func(t term.Term) term.Term {
		switch t := t.(type) {
		case term.VariableTerm:
			return t.WithKind(l.kinds[t.Field().Name])
		case term.FunctionTerm:
			if state, learned := l.states[term.Key(t)]; learned && t.Function() == nil {
				return t.WithState(state)
			}
		}
		return t
	})
}

// categorical reports whether a factor with values of the given kind has levels.
func (f factor) categorical(kind frame.Kind) bool {
	return f.view.Categorical || !f.forced && !kind.IsNumber()
}

// gathers reports whether the factor's levels must be found in the data.
func (f factor) gathers(kind frame.Kind) bool {
	return f.categorical(kind) && f.view.Levels == nil && kind != frame.KindBool
}

// Advance takes in a finished pass over all the rows.
func (l *Learner) Advance(p *Pass) error {
	if p.totals.Rows == 0 {
		return fmt.Errorf("%w: the table is empty", diag.ErrNoRows)
	}
	if p.masking && p.totals.Kept == 0 && !l.config.AllRows {
		return p.totals.noRows()
	}
	for i, job := range p.jobs {
		if p.totals.Learned[i] == 0 {
			return eval.Blame(job.call, job.factor, fmt.Errorf("%w: every value is missing", diag.ErrNoRows))
		}
		state, err := p.learners[i].Finish()
		if err == nil && state == nil {
			err = errors.New("the transform's learner returned no function")
		}
		if err != nil {
			return eval.Blame(job.call, job.factor, err)
		}
		l.states[term.Key(job.call)] = state
	}
	if l.passes++; l.passes == 1 {
		l.summaries = make(map[string]moments.Moments)
		for i, s := range p.summaries {
			l.summaries[s.name] = p.totals.Moments[i]
		}
	}
	if p.masking {
		l.levels = make(map[int][]frame.Value)
		for i, g := range p.gatherings {
			l.levels[g.factor] = p.found[i].sorted(g.labels.Kind)
		}
	}
	return nil
}

// Concrete returns the concrete form of each factor, once no pass is left.
func (l *Learner) Concrete() ([]term.Concrete, error) {
	var program eval.Program
	var budget contrastBudget
	concrete := make([]term.Concrete, len(l.config.Factors))
	for i := range concrete {
		f := l.factor(i)
		step, err := program.Add(f.source, f.source)
		if err == nil {
			concrete[i], err = l.concrete(i, f, program.Type(step))
		}
		if err == nil {
			err = budget.spend(concrete[i])
		}
		if err != nil {
			return nil, err
		}
	}
	return concrete, nil
}

func (l *Learner) concrete(i int, f factor, t term.Type) (term.Concrete, error) {
	switch {
	case !f.categorical(t.Kind):
		if t.Kind == frame.KindText {
			return nil, eval.Blame(f.source, f.source, errors.New("text cannot be continuous"))
		}
		continuous, err := term.NewContinuous(f.source, t.Width)
		if variable, plain := f.source.(term.VariableTerm); plain && f.summary != nil {
			continuous = continuous.WithSummary(*f.summary)
		} else if plain {
			continuous = continuous.WithSummary(summarize(l.summaries[variable.Field().Name]))
		}
		return continuous, err
	case f.gathers(t.Kind):
		return term.NewCategorical(f.source, f.view.Coding, l.levels[i])
	case f.view.Levels == nil:
		return term.NewCategorical(f.source, f.view.Coding, frame.Values(false, true))
	}
	for _, level := range f.view.Levels {
		if !level.IsMissing() && level.Kind().IsText() != t.Kind.IsText() {
			return nil, eval.Blame(f.source, f.source, fmt.Errorf("the level %q is %v, but the values are %v", level, level.Kind(), t.Kind))
		}
	}
	return term.NewCategorical(f.source, f.view.Coding, f.view.Levels)
}

func summarize(m moments.Moments) term.Summary {
	if m.Count == 0 {
		return term.Summary{Mean: math.NaN(), Variance: math.NaN(), Min: math.NaN(), Max: math.NaN()}
	}
	return term.Summary{Mean: m.Mean, Variance: m.Variance(1), Min: m.Min, Max: m.Max}
}
