// Package learn finds out from data what makes factors concrete. It is the
// engine of package schema, in a form whose partial states can be merged
// across machines.
//
// Learning takes passes over the data. A transform learns in the first pass
// by which its arguments can be evaluated. Levels, groups and the profiles of
// raw variables come from the rows that are kept, so they are gathered in the
// first pass that can tell which those are.
package learn

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/relevel"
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
	masked    bool                       // whether a pass has found the kept rows
	states    map[string]term.Function   // by the key of the call
	summaries map[string]moments.Moments // by variable
	found     map[int]found              // by factor
	profiles  map[string]profile         // by variable
}

// New returns a learner for data with the given fields.
func New(config Config, fields []frame.Field) *Learner {
	l := &Learner{
		config:    config,
		kinds:     make(map[string]frame.Kind),
		states:    make(map[string]term.Function),
		summaries: make(map[string]moments.Moments),
		found:     make(map[int]found),
		profiles:  make(map[string]profile),
	}
	for _, field := range fields {
		l.kinds[field.Name] = field.Kind
	}
	return l
}

// Advance takes in a finished pass over all the rows.
func (l *Learner) Advance(p *Pass) error {
	if p.totals.Rows == 0 {
		return fmt.Errorf("%w: the table is empty", diag.ErrNoRows)
	}
	if p.masking && !p.totals.AnyKept && !l.config.AllRows {
		return p.totals.noRows()
	}
	for i, job := range p.jobs {
		state, err := finish(p.learners[i], p.totals.Learned[i])
		if err != nil {
			return eval.Blame(job.call, job.factor, err)
		}
		l.states[term.Key(job.call)] = state
	}
	for i, s := range p.summaries {
		l.summaries[s.name] = p.totals.Moments[i]
	}
	for i, g := range p.gatherings {
		if g.profiled != nil {
			l.profiles[g.profiled.Name] = profileOfText(p.found[i])
		} else {
			l.found[g.factor] = p.found[i]
		}
	}
	for i, variable := range p.profiled {
		l.profiles[variable.name] = profile{Moments: p.totals.KeptMoments[i]}
	}
	l.masked = l.masked || p.masking
	l.passes++
	return nil
}

var errAllMissing = fmt.Errorf("%w: every value is missing", diag.ErrNoRows)

// finish returns what a learner makes of the given number of rows.
func finish(learner term.Learner, rows int) (term.Function, error) {
	if rows == 0 {
		return nil, errAllMissing
	}
	state, err := learner.Finish()
	if err == nil && state == nil {
		err = errors.New("the transform's learner returned no function")
	}
	return state, err
}

// Concrete returns the concrete form of each factor, once no pass is left.
func (l *Learner) Concrete() ([]term.Concrete, error) {
	var program eval.Program
	var budget contrastBudget
	concrete := make([]term.Concrete, len(l.config.Factors))
	for i := range concrete {
		var err error
		if concrete[i], err = l.concrete(i, &program); err != nil {
			return nil, err
		}
		if err := budget.spend(concrete[i]); err != nil {
			return nil, err
		}
	}
	return concrete, nil
}

// concrete returns factor i's concrete form. program serves to find its type.
func (l *Learner) concrete(i int, program *eval.Program) (term.Concrete, error) {
	f := l.factor(i)
	if f.isGroup() {
		return l.grouped(i, f)
	}
	step, err := program.Add(f.source, f.source)
	if err != nil {
		return nil, err
	}
	t := program.Type(step)
	if !f.categorical(t.Kind) {
		return l.continuous(f, t)
	}
	levels, err := l.levels(i, f, t.Kind)
	if err != nil {
		return nil, err
	}
	if levels, err = relevel.Apply(levels, f.firsts); err != nil {
		return nil, eval.Blame(f.source, f.source, err)
	}
	return term.NewCategorical(f.source, f.view.Coding, levels)
}

func (l *Learner) grouped(i int, f factor) (term.Concrete, error) {
	switch {
	case f.groups != nil:
		return term.NewGrouped(f.source, f.groups...)
	case l.found[i].Set.Len() == 0:
		return nil, eval.Blame(f.source, f.source, errAllMissing)
	}
	return l.found[i].grouped(f.source)
}

func (l *Learner) continuous(f factor, t term.Type) (term.Concrete, error) {
	if t.Kind == frame.KindText {
		return nil, eval.Blame(f.source, f.source, errors.New("text cannot be continuous"))
	}
	continuous, err := term.NewContinuous(f.source, t.Width)
	variable, plain := f.source.(term.VariableTerm)
	switch {
	case err != nil || !plain:
		return continuous, err
	case f.summary != nil:
		return continuous.WithSummary(*f.summary), nil
	}
	return continuous.WithSummary(summarize(l.summaries[variable.Field().Name])), nil
}

// levels returns the levels of factor i, whose values are of the given kind.
func (l *Learner) levels(i int, f factor, kind frame.Kind) ([]frame.Value, error) {
	switch {
	case f.gathers(kind):
		return l.found[i].levels(), nil
	case f.view.Levels == nil:
		return frame.Values(false, true), nil
	}
	for _, level := range f.view.Levels {
		if !level.IsMissing() && level.Kind().IsText() != kind.IsText() {
			return nil, eval.Blame(f.source, f.source, fmt.Errorf("the level %q is %v, but the values are %v", level, level.Kind(), kind))
		}
	}
	return f.view.Levels, nil
}

func summarize(m moments.Moments) term.Summary {
	if m.Count == 0 {
		return term.Summary{Mean: math.NaN(), Variance: math.NaN(), Min: math.NaN(), Max: math.NaN()}
	}
	return term.Summary{Mean: m.Mean, Variance: m.Variance(1), Min: m.Min, Max: m.Max}
}
