package frame_test

import (
	"fmt"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

func TestAnEmptyColumnTakesItsKindFromTheOtherTables(t *testing.T) {
	names := []string{"g", "n", "b", "never"}
	empty := check.Must(frame.FromRecords(names, [][]any{{nil, nil, nil, nil}}))
	full := check.Must(frame.FromRecords(names, [][]any{{"a", 1, true, nil}}))
	checkTable(t, check.Must(frame.Collect(frame.SourceOf(empty, full, empty))),
		"g text: NA a NA",
		"n integer: NA 1 NA",
		"b boolean: NA True NA",
		"never float: NA NA NA",
	)
}

func TestTheDotLeavesOutAnIndex(t *testing.T) {
	table := labelled{Frame: check.Must(frame.New(
		frame.Ints("id", []int{1, 2, 3, 4}),
		frame.Floats("y", []float64{1, 3, 2, 5}),
		frame.Floats("x", []float64{0, 1, 1, 4}),
	))}
	sources := []frame.Source{
		frame.WithContext(t.Context(), frame.SourceOf(table)),
		check.Must(frame.FromTable(table)),
		check.Must(frame.Collect(frame.SourceOf(table))),
	}
	for formula, want := range map[string]string{
		"y ~ .":      "[Intercept x]",
		"y ~ . - id": "[Intercept x]",
		"y ~ . + id": "[Intercept x id]",
	} {
		for _, src := range sources {
			model := check.Must(fit.OLS(check.Must(patsycompat.Parse(formula)), src))
			if got := fmt.Sprint(model.Names()); got != want {
				t.Errorf("%s on a %T has the columns %s, want %s", formula, src, got, want)
			}
		}
	}
}
