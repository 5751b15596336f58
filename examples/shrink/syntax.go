package main

import (
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// role is how the model knows its own term.
const role = "shrink"

// Shrink returns the term that penalizes the coefficients of some terms.
func Shrink(terms ...term.Term) term.Term {
	return term.Auxiliary(role, traits.Part(term.Sum(terms...), traits.OneHot{}))
}

// shrinker is the type of model. Its methods say what it asks of a formula.
type shrinker struct{}

func (shrinker) OwnGrammar() traits.Grammar {
	return traits.Grammar{Calls: map[string]func([]term.Term) term.Term{
		"shrink": func(args []term.Term) term.Term { return Shrink(args...) },
	}}
}

func (shrinker) Needs() fit.Needs {
	return fit.Needs{Roles: []string{role}, Settings: []fit.AnySetting{penalty}}
}

var env = patsycompat.Env{Model: shrinker{}}

// Parse reads a formula that may have shrink(...).
func Parse(formula string) (term.FormulaTerm, error) { return env.Parse(formula) }

const penalty fit.Setting[float64] = "shrink.Penalty"

// Penalty sets the weight of the penalty, which is otherwise 1.
func Penalty(lambda float64) fit.Option { return penalty.Option(lambda) }
