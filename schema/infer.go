package schema

import (
	"fmt"
	"iter"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/internal/stage/steady"
	"github.com/termwise/termwise/term"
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
	columns := slices.Clone(data.Names())
	var factors []term.Term
	for _, t := range terms {
		if t, err = learn.Prepare(t, columns, s.model); err != nil {
			return nil, err
		}
		factors = append(factors, learn.Factors(t)...)
	}
	if factors, err = distinct(factors); err != nil {
		return nil, err
	}
	if err := checkHints(s.hinted, factors, columns); err != nil {
		return nil, err
	}
	want, err := eval.Wanted(factors, columns)
	if err != nil {
		return nil, err
	}
	for i, field := range want {
		if levels := s.hints[field.Name].Levels; field.Kind == frame.KindUnknown && len(levels) > 0 && levels[0].Kind().IsText() {
			want[i].Kind = frame.KindText
		}
	}
	concrete, err := run(learn.Config{Factors: factors, Hints: s.hints, AllRows: s.allRows}, data, want)
	if err != nil {
		return nil, err
	}
	inferred := New(concrete...)
	inferred.columns = columns
	inferred.reading = reading
	return inferred, nil
}

func checkHints(hinted []string, factors []term.Term, columns []string) error {
	if len(hinted) == 0 {
		return nil
	}
	names, known := slices.Clone(columns), make(map[string]bool)
	for _, factor := range factors {
		names = append(names, term.Name(factor))
	}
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

// run makes the passes. The first chunk gives the kinds that they are planned by.
func run(config learn.Config, data frame.Source, want []frame.Field) ([]term.Concrete, error) {
	next, stop := iter.Pull2(data.Chunks(want))
	defer stop()
	first, err := firstRows(next)
	if err != nil {
		return nil, err
	}
	fields := make([]frame.Field, len(want))
	for i, field := range want {
		column, err := first.Column(field.Name)
		if err != nil {
			return nil, err
		}
		fields[i] = frame.Field{Name: field.Name, Kind: column.Kind()}
	}
	learner, src := learn.New(config, fields), data
	if _, whole := data.(*frame.Frame); !whole {
		src = resumed{data, first, next}
	}
	for ; ; src = data {
		pass, err := learner.NextPass()
		if err != nil {
			return nil, err
		}
		if pass == nil {
			return learner.Concrete()
		}
		if err := pass.Scan(src); err != nil {
			return nil, err
		}
		if err := learner.Advance(pass); err != nil {
			return nil, err
		}
	}
}

type pull = func() (*frame.Frame, error, bool)

func firstRows(next pull) (*frame.Frame, error) {
	for chunk, err, more := next(); more; chunk, err, more = next() {
		if err != nil || chunk.Len() > 0 {
			return chunk, err
		}
	}
	return nil, fmt.Errorf("%w: the table is empty", diag.ErrNoRows)
}

// resumed goes on with a pass whose first chunk has been taken.
type resumed struct {
	frame.Source
	first *frame.Frame
	next  pull
}

func (r resumed) Chunks([]frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		chunk, err, more := r.first, error(nil), true
		for more && yield(chunk, err) {
			chunk, err, more = r.next()
		}
	}
}
