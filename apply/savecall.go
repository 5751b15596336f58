package apply

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// saveCall returns the saved form of a call, without its arguments.
func saveCall(call term.FunctionTerm) (savedExpression, error) {
	switch {
	case call.Function() == nil:
		return savedExpression{}, errors.New("it has not learned from data, so there is nothing to save")
	case call.Transform() != nil:
		return saveTransform(call)
	case identity.IsBuiltin(call.Function()):
		return savedExpression{Op: opFunction, Name: call.Callee()}, nil
	}
	parameters, err := parametersOf(call.Function())
	return savedExpression{Op: opFunction, Name: call.Callee(), Custom: true, State: parameters}, err
}

func saveTransform(call term.FunctionTerm) (savedExpression, error) {
	description := identity.Describe(call.Transform())
	state, err := saveState(call.Transform(), call.Function())
	if err != nil {
		return savedExpression{}, fmt.Errorf("the state of %s %w", call.Callee(), err)
	}
	return savedExpression{
		Op:         opTransform,
		Name:       call.Callee(),
		Custom:     !description.Builtin,
		State:      state,
		Parameters: description.Parameters,
		Fields:     description.Fields,
	}, nil
}

// saveState returns what a transform has learned. It loads that back, since a
// state that lost a field on the way would give wrong columns in silence.
func saveState(transform term.Transform, learned term.Function) ([]byte, error) {
	state, err := savefile.Marshal(learned)
	if err != nil {
		return nil, fmt.Errorf("cannot be saved: %w", err)
	}
	loaded, err := transform.Load(state)
	if err != nil {
		return nil, fmt.Errorf("does not load: %w", err)
	}
	if !reflect.DeepEqual(loaded, learned) {
		return nil, errors.New("changes when it is saved and loaded; export its fields, and return the same type from Load as from Finish")
	}
	return state, nil
}

// checkNamesakes fails if two functions of the user's differ and would be saved
// alike, since a loader would take one for both.
func checkNamesakes(f term.FormulaTerm) (err error) {
	first := make(map[string]term.Term)
	term.Walk(f, func(t term.Term) bool {
		call, ok := t.(term.FunctionTerm)
		if !ok || err != nil || call.Transform() != nil || identity.IsBuiltin(call.Function()) {
			return err == nil
		}
		onAny := onPlaceholders(call.Function(), len(call.Operands()))
		key := term.Key(onAny)
		if earlier, found := first[key]; !found {
			first[key] = onAny
		} else if term.Err(term.Sum(earlier, onAny)) != nil { // a sum refuses to merge calls that differ
			err = eval.Blame(call, call, errNamesakes(call.Callee()))
		}
		return true
	})
	return err
}

// onPlaceholders returns a call of f that equals any other call of f that it makes.
func onPlaceholders(f term.Function, arguments int) term.Term {
	args := make([]term.Term, arguments)
	for i := range args {
		args[i] = term.Var("x")
	}
	return term.Call(f, args...)
}

func errNamesakes(name string) error {
	return fmt.Errorf("two different functions have the name %q, so a loader could not tell them apart; give each its own", name)
}

// parametersOf tells a user's function from others of its name. It fails if
// that cannot be done, since a loader would then take any of them for it.
func parametersOf(f term.Function) ([]byte, error) {
	if parameterized, ok := f.(term.Parameterized); ok {
		if parameterized.Parameters() == "" {
			return nil, nil
		}
		return savefile.Marshal(parameterized.Parameters())
	}
	// A function that is also a term has its operands in fields, so it is not made JSON.
	_, isTerm := f.(term.Term)
	if field, found := unsavedField(reflect.ValueOf(f), !isTerm); found {
		return nil, fmt.Errorf("the field %s of the function %s would not be saved; implement term.Parameterized", field, f.Name())
	}
	if isTerm {
		return nil, nil
	}
	parameters, err := savefile.Marshal(f)
	if err != nil {
		return nil, fmt.Errorf("the function %s cannot be saved (%w); implement term.Parameterized", f.Name(), err)
	}
	if text := string(parameters); text == "{}" || text == `""` {
		return nil, nil
	}
	return parameters, nil
}

// unsavedField finds a field that is set, is not an operand, and is left out
// of the JSON of v. Unless asJSON is true, no JSON is made and all are left out.
func unsavedField(v reflect.Value, asJSON bool) (name string, found bool) {
	v = reflect.Indirect(v)
	if v.Kind() != reflect.Struct {
		return "", false
	}
	for field, value := range v.Fields() {
		isOperand := field.Type == reflect.TypeFor[term.Term]() || field.Type == reflect.TypeFor[[]term.Term]()
		lendsMethods := field.Anonymous && field.Type == reflect.TypeFor[term.Function]()
		if value.IsZero() || isOperand || lendsMethods {
			continue
		}
		inJSON := asJSON && (field.IsExported() || field.Anonymous) && field.Tag.Get("json") != "-"
		if !inJSON {
			return field.Name, true
		}
		if name, found := unsavedField(value, true); found {
			return name, true
		}
	}
	return "", false
}
