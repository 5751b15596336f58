package mixed_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// A field that is missing from a JSON document leaves such a model.
func TestMethodsOfAZeroModelReturnAnError(t *testing.T) {
	for _, model := range []any{new(fit.Model), new(fit.Regression), new(mixed.Model), new(absorb.Model)} {
		for method, call := range reflect.ValueOf(model).Methods() {
			results := method.Type.NumOut()
			returnsError := results > 0 && method.Type.Out(results-1) == reflect.TypeFor[error]()
			if !returnsError || strings.HasSuffix(method.Name, "JSON") {
				continue
			}
			t.Run(method.Name, func(t *testing.T) {
				var args []reflect.Value
				for in := range call.Type().Ins() {
					args = append(args, reflect.Zero(in))
				}
				if method.Type.IsVariadic() {
					args = args[:len(args)-1]
				}
				if method.Name == "SaveFile" {
					args[0] = reflect.ValueOf(t.TempDir() + "/model.json")
				}
				err, _ := call.Call(args)[results-1].Interface().(error)
				check.Mentions(t, err, "nil or empty")
			})
		}
	}
}

func TestZeroModelsCannotBeStreamedOrCompared(t *testing.T) {
	data := frame.Blank(1)
	var err error
	for _, err = range new(fit.Regression).PredictStream(data) {
	}
	check.Mentions(t, err, "nil or empty")
	_, err = fit.Compare([]*fit.Regression{{}, {}}, data)
	check.Mentions(t, err, "nil or empty")
	_, err = mixed.Compare([]mixed.Candidate{new(mixed.Model), new(fit.Regression)}, data)
	check.Mentions(t, err, "nil or empty")
	_, err = mixed.Compare([]mixed.Candidate{new(fit.Regression), new(mixed.Model)}, data)
	check.Mentions(t, err, "nil or empty")
}
