package learn

import (
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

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

// factor is what is known of one factor before a pass.
type factor struct {
	source     term.Term     // with kinds and learned states filled in
	view       eval.View     // with hints filled in
	firsts     []frame.Value // the levels that relevel moves to the front, in turn
	continuous bool          // whether a hint makes it so

	// What a ready term brings with it.
	summary *term.Summary
	groups  []frame.Column
}

// factor returns what the formula, the hints and the finished passes say of factor i.
func (l *Learner) factor(i int) factor {
	t := l.config.Factors[i]
	hint, ownHint := l.config.Hints[term.Name(t)]
	if concrete, ok := t.(term.Concrete); ok {
		t = concrete.Source()
		if !ownHint {
			hint = Hint{Ready: concrete}
			ownHint = true
		}
	}
	if hint.Ready != nil {
		t = hint.Ready.Source()
	}
	f := factor{source: l.bind(t)}
	f.view = eval.Inspect(f.source)
	f.firsts = firstLevels(f.source)
	if variable, ok := f.view.Variable(); ok && !ownHint {
		hint = l.config.Hints[variable.Name]
	}

	switch ready := hint.Ready.(type) {
	case term.CategoricalTerm:
		hint = Hint{Categorical: true, Coding: ready.Coding(), Levels: ready.Levels()}
		if ownHint { // the ready term has settled what the formula said
			f.view.Coding = nil
			f.view.Levels = nil
			f.firsts = nil
		}
	case term.ContinuousTerm:
		hint = Hint{Continuous: true}
		f.summary = new(ready.Summary())
	case term.GroupedTerm:
		f.groups = ready.Labels()
	}
	f.follow(hint)
	return f
}

// firstLevels returns the references of the relevel views around t, from the
// innermost. A list of levels overrides those inside it.
func firstLevels(t term.Term) []frame.Value {
	view, ok := t.(term.ViewTerm)
	if !ok {
		return nil
	}
	if _, listed, _ := view.Categorical(); listed != nil {
		return nil
	}
	firsts := firstLevels(view.Operands()[0])
	if first := view.First(); !first.IsMissing() {
		firsts = append(firsts, first)
	}
	return firsts
}

// follow fills in from a hint what the formula leaves open.
func (f *factor) follow(hint Hint) {
	f.continuous = hint.Continuous && !f.view.Categorical
	f.view.Categorical = f.view.Categorical || hint.Categorical
	if f.view.Coding == nil {
		f.view.Coding = hint.Coding
	}
	if f.view.Levels == nil {
		f.view.Levels = hint.Levels
	}
}

// bind returns t with the kinds and profiles of its variables, and the states that its transforms have learned.
func (l *Learner) bind(t term.Term) term.Term {
	return term.Rewrite(t, func(t term.Term) term.Term {
		switch t := t.(type) {
		case term.VariableTerm:
			name := t.Field().Name
			if learned, ok := l.profiles[name]; ok {
				t = t.WithProfile(learned.export())
			}
			return t.WithKind(l.kinds[name])
		case term.FunctionTerm:
			if state, learned := l.states[term.Key(t)]; learned && t.Function() == nil {
				return t.WithState(state)
			}
		}
		return t
	})
}

func (f factor) isGroup() bool {
	_, ok := f.source.(term.GroupTerm)
	return ok
}

// categorical reports whether a factor with values of the given kind has levels.
func (f factor) categorical(kind frame.Kind) bool {
	return f.view.Categorical || !f.continuous && !kind.IsNumber()
}

// gathers reports whether the factor's levels or groups must be found in the data.
func (f factor) gathers(kind frame.Kind) bool {
	if f.isGroup() {
		return f.groups == nil
	}
	return f.categorical(kind) && f.view.Levels == nil && kind != frame.KindBool
}
