package apply

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/term"
)

func saveCall(saved *savedExpression, call term.FunctionTerm) (err error) {
	saved.Name = call.Callee()
	function, transform := call.Function(), call.Transform()
	if function == nil {
		return errors.New("it has not learned from data, so there is nothing to save")
	}
	if transform == nil {
		saved.Op = opFunction
		if saved.Custom = reflect.TypeOf(function) != reflect.TypeOf(builtin.Function(saved.Name, len(saved.Args))); saved.Custom {
			saved.State, err = parametersOf(function)
		}
		return err
	}
	if parameterized, ok := transform.(term.Parameterized); ok {
		saved.Parameters = parameterized.Parameters()
	}
	if loaded, ok := transform.(loadedTransform); ok {
		transform = loaded.Transform
	}
	saved.Op, saved.Custom = opTransform, reflect.TypeOf(transform) != reflect.TypeOf(builtin.Transform(saved.Name))
	if saved.State, err = savefile.Marshal(function); err != nil {
		return fmt.Errorf("the state of %s cannot be saved: %w", saved.Name, err)
	}
	// A state that lost a field on the way would give wrong columns in silence.
	if loaded, err := transform.Load(saved.State); err != nil {
		return fmt.Errorf("the state of %s does not load: %w", saved.Name, err)
	} else if !reflect.DeepEqual(loaded, function) {
		return fmt.Errorf("the state of %s changes when it is saved and loaded; export its fields, and return the same type from Load as from Finish", saved.Name)
	}
	return nil
}

// loadedTransform stands for a saved transform. The one that loaded its state
// may have other parameters, so it must neither show its own nor learn with them.
type loadedTransform struct {
	term.Transform
	parameters string
}

func (t loadedTransform) Parameters() string { return t.parameters }

func (t loadedTransform) NewLearner([]term.Type) (term.Learner, error) {
	return nil, errors.New("a loaded transform cannot learn again; write the formula anew")
}

// parametersOf tells a user's function from others of its name. It fails if
// that cannot be done, since a loader would then take any of them for it.
func parametersOf(f term.Function) (parameters []byte, err error) {
	_, isTerm := f.(term.Term)
	if parameterized, ok := f.(term.Parameterized); ok {
		parameters, err = savefile.Marshal(parameterized.Parameters())
	} else if field, found := unsavedField(reflect.ValueOf(f), !isTerm); found {
		err = fmt.Errorf("the field %s of the function %s would not be saved; implement term.Parameterized", field, f.Name())
	} else if !isTerm {
		if parameters, err = savefile.Marshal(f); err != nil {
			err = fmt.Errorf("the function %s cannot be saved (%w); implement term.Parameterized", f.Name(), err)
		}
	}
	if s := string(parameters); s == `""` || s == "{}" {
		parameters = nil
	}
	return parameters, err
}

// unsavedField finds a field that is set, is not an operand, and is left out
// of the JSON of v, if any is made.
func unsavedField(v reflect.Value, asJSON bool) (name string, found bool) {
	if v = reflect.Indirect(v); v.Kind() != reflect.Struct {
		return "", false
	}
	for field, value := range v.Fields() {
		switch {
		case value.IsZero() || field.Type == reflect.TypeFor[term.Term]() || field.Type == reflect.TypeFor[[]term.Term]():
		case field.Anonymous && field.Type == reflect.TypeFor[term.Function](): // which lends its methods
		case !asJSON || !field.IsExported() && !field.Anonymous || field.Tag.Get("json") == "-":
			return field.Name, true
		default:
			if name, found = unsavedField(value, true); found {
				return name, true
			}
		}
	}
	return "", false
}
