package schema

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/internal/stage/steady"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Infer learns the factors of a formula, or of any other term, from data.
//
// Numbers are continuous; text and Booleans are categorical. Levels come from
// the rows in which no factor is missing. Transforms and summary statistics
// learn from all their own non-missing values. A factor that is concrete
// already, as in the formula of a design, is not learned again.
//
// Infer makes one pass over the data, and another for each depth at which
// transforms nest. Levels cost one more only when it takes a learned state to
// tell which rows are missing.
func Infer(t term.Term, data frame.Source, opts ...Option) (*Schema, error) {
	return InferAll([]term.Term{t}, data, opts...)
}

// InferTable learns every column of data. Each takes its levels from all rows.
func InferTable(data frame.Source, opts ...Option) (*Schema, error) {
	return Infer(term.Others(), data, append(slices.Clip(opts), AllRows())...)
}

// InferAll is [Infer] for several terms, which share their passes and their kept rows.
func InferAll(terms []term.Term, data frame.Source, opts ...Option) (*Schema, error) {
	s := settings{hints: make(map[string]learn.Hint)}
	options.Apply(&s, opts)
	reading := frame.ReadOptionsOf(data)
	data, err := steady.Watch(data)
	if err != nil {
		return nil, err
	}
	columns := data.Names()
	factors, err := factorsOf(terms, data, s.model)
	if err != nil {
		return nil, err
	}
	if err := checkHints(s.hinted, factors, columns); err != nil {
		return nil, err
	}
	want, err := wantedFields(factors, columns, s.hints)
	if err != nil {
		return nil, err
	}
	concrete, err := run(learn.Config{Factors: factors, Hints: s.hints, AllRows: s.allRows}, data, want)
	if err != nil {
		return nil, err
	}
	inferred := New(concrete...)
	inferred.columns = frame.Variables(data)
	inferred.reading = reading
	return inferred, nil
}

// factorsOf returns the distinct factors of the terms, once "." and the model's syntax are replaced.
func factorsOf(terms []term.Term, data frame.Source, model traits.Model) ([]term.Term, error) {
	var factors []term.Term
	for _, t := range terms {
		prepared, err := learn.PrepareFor(t, data, model)
		if err != nil {
			return nil, err
		}
		factors = append(factors, learn.Factors(prepared)...)
	}
	return distinct(factors)
}

// checkHints refuses a hint that names neither a column nor a factor.
func checkHints(hinted []string, factors []term.Term, columns []string) error {
	if len(hinted) == 0 {
		return nil
	}
	names := slices.Clone(columns)
	for _, factor := range factors {
		names = append(names, term.Name(factor))
	}
	known := make(map[string]bool)
	for _, name := range names {
		known[name] = true
	}
	for _, name := range hinted {
		if !known[name] {
			return fmt.Errorf("hint: %w", diag.Unknown("column", name, names))
		}
	}
	return nil
}

// wantedFields returns the columns to ask the source for. One whose hinted
// levels are text is asked for as text, whatever its cells look like.
func wantedFields(factors []term.Term, columns []string, hints map[string]learn.Hint) ([]frame.Field, error) {
	want, err := eval.Wanted(factors, columns)
	if err != nil {
		return nil, err
	}
	for i, field := range want {
		levels := hints[field.Name].Levels
		if field.Kind == frame.KindUnknown && len(levels) > 0 && levels[0].Kind().IsText() {
			want[i].Kind = frame.KindText
		}
	}
	return want, nil
}
