package apply

import (
	"bytes"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/term"
)

// This file finds the code that a saved call names.

var errNotOffered = errors.New("load the design from Go, with apply.Functions or apply.Transforms")

func notOffered(what, name string) term.Term {
	return term.Invalid(fmt.Errorf("the design needs the %w; %w", diag.Unknown(what, name, nil), errNotOffered))
}

func (l *loader) call(saved savedExpression, args []term.Term) term.Term {
	if f := builtin.Function(saved.Name, len(args)); f != nil && !saved.Custom {
		return term.Call(f, args...)
	}
	var found term.Function
	for _, f := range l.functions {
		if !isSavedFunction(f, saved) {
			continue
		}
		_, isTerm := f.(term.Term) // two of those may differ in their operands alone
		if found != nil && !isTerm && !reflect.DeepEqual(found, f) {
			return term.Invalid(fmt.Errorf("two different functions have the name %q; offer one when you %w", saved.Name, errNotOffered))
		}
		found = f
	}
	switch {
	case found != nil:
		return term.Call(found, args...)
	case saved.State != nil:
		return notOffered("function", saved.Name+" with parameters "+string(saved.State))
	}
	return notOffered("function", saved.Name)
}

// isSavedFunction reports whether f has the saved name and parameters.
func isSavedFunction(f term.Function, saved savedExpression) bool {
	if f == nil || f.Name() != saved.Name {
		return false
	}
	parameters, err := parametersOf(f)
	return err == nil && bytes.Equal(parameters, saved.State)
}

func (l *loader) statefulCall(saved savedExpression, args []term.Term) term.Term {
	transform := builtin.Transform(saved.Name)
	if saved.Custom || transform == nil {
		i := slices.IndexFunc(l.transforms, func(t term.Transform) bool { return t != nil && t.Name() == saved.Name })
		if i < 0 {
			return notOffered("transform", saved.Name)
		}
		transform = l.transforms[i]
	}
	state, err := transform.Load(saved.State)
	if err != nil {
		return term.Invalid(fmt.Errorf("the state of %s: %w", saved.Name, err))
	}
	description := identity.Description{Builtin: identity.IsBuiltin(transform), Parameters: saved.Parameters, Fields: saved.Fields}
	t := term.Stateful(loadedTransform{Transform: transform, saved: description}, args...)
	if call, ok := t.(term.FunctionTerm); ok {
		return call.WithState(state)
	}
	return t
}

// loadedTransform stands for a saved transform. The one that loaded its state
// may have other parameters, so it must neither show its own nor learn with them.
type loadedTransform struct {
	term.Transform
	saved identity.Description
}

func (t loadedTransform) Parameters() string              { return t.saved.Parameters }
func (t loadedTransform) StandsFor() identity.Description { return t.saved }

func (t loadedTransform) NewLearner([]term.Type) (term.Learner, error) {
	return nil, errors.New("a loaded transform cannot learn again; write the formula anew")
}
