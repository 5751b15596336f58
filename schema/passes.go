package schema

import (
	"fmt"
	"iter"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/internal/stage/steady"
	"github.com/termwise/termwise/term"
)

// run makes the passes. They are planned by the kinds of the columns, which the
// first chunk gives. The first pass goes on from there, so that nothing is read twice.
func run(config learn.Config, data frame.Source, want []frame.Field) ([]term.Concrete, error) {
	want, err := settleLabels(config, data, want)
	if err != nil {
		return nil, err
	}
	next, stop := iter.Pull2(data.Chunks(want))
	defer stop()
	first, err := firstRows(next)
	if err != nil {
		return nil, err
	}
	fields, err := withKinds(want, first)
	if err != nil {
		return nil, err
	}
	learner := learn.New(config, fields)
	src := data
	if _, whole := data.(*frame.Frame); !whole {
		src = &resumed{Source: data, first: first, next: next}
	}
	for {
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
		src = data
	}
}

// settleLabels tells a source of text which columns hold labels, and returns
// want with the kinds that it gives them.
func settleLabels(config learn.Config, data frame.Source, want []frame.Field) ([]frame.Field, error) {
	text, ok := frame.As[frame.Untyped](data)
	if !ok {
		return want, nil
	}
	labels := learn.LabelColumns(config)
	asWritten := learn.TextColumns(config)
	want = slices.Clone(want)
	for i, field := range want {
		if field.Kind == frame.KindUnknown && slices.Contains(asWritten, field.Name) && slices.Contains(labels, field.Name) {
			want[i].Kind = frame.KindText
		}
	}
	return text.LabelKinds(want, labels)
}

// nextChunk is a pass over a source, pulled a chunk at a time.
type nextChunk = func() (chunk *frame.Frame, err error, more bool)

// firstRows returns the first chunk that is not empty.
func firstRows(next nextChunk) (*frame.Frame, error) {
	for {
		chunk, err, more := next()
		if !more {
			return nil, fmt.Errorf("%w: the table is empty", diag.ErrNoRows)
		}
		if err != nil || chunk.Len() > 0 {
			return chunk, err
		}
	}
}

// withKinds returns the fields with the kinds that they have in chunk.
func withKinds(want []frame.Field, chunk *frame.Frame) ([]frame.Field, error) {
	fields := make([]frame.Field, len(want))
	for i, field := range want {
		column, err := chunk.Column(field.Name)
		if err != nil {
			return nil, err
		}
		fields[i] = frame.Field{Name: field.Name, Kind: column.Kind()}
	}
	return fields, nil
}

// resumed goes on with a pass whose first chunk has been taken. Any later pass starts afresh.
type resumed struct {
	frame.Source
	first *frame.Frame
	next  nextChunk
	used  bool
}

func (r *resumed) IsSteady() bool { return steady.Is(r.Source) }

func (r *resumed) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	if r.used {
		return r.Source.Chunks(want)
	}
	r.used = true
	return func(yield func(*frame.Frame, error) bool) {
		if !yield(r.first, nil) {
			return
		}
		for {
			chunk, err, more := r.next()
			if !more || !yield(chunk, err) {
				return
			}
		}
	}
}
