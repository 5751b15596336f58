package sqlframe

import (
	"cmp"
	"database/sql"
	"iter"
	"slices"
	"sync"

	"github.com/termwise/termwise/frame"
)

// cellsPerChunk bounds the memory of a pass.
const cellsPerChunk = 1 << 18

// source runs its query anew for each pass.
type source struct {
	run   func() (*sql.Rows, error)
	names []string

	mu       sync.Mutex
	surveyed map[frame.Field]frame.Kind // the kind that a wanted field turned out to have
}

func (s *source) Names() []string { return slices.Clone(s.names) }

func (s *source) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		fields, err := s.survey(want)
		if err != nil {
			yield(nil, err)
			return
		}
		size := max(1, cellsPerChunk/(len(fields)+1))
		err = s.pass(fields, func(r *reader) error {
			for {
				chunk, err := r.next(size)
				if err != nil {
					return err
				}
				if !yield(chunk, nil) || chunk.Len() < size {
					return nil
				}
			}
		})
		if err != nil {
			yield(nil, err)
		}
	}
}

// pass runs the query, and hands its rows to read.
func (s *source) pass(fields []frame.Field, read func(*reader) error) error {
	rows, err := s.run()
	if err != nil {
		return err
	}
	defer rows.Close()
	r, err := newReader(rows, fields)
	if err != nil {
		return err
	}
	return read(r)
}

// survey returns the fields with the kinds that they have as whole columns. It
// makes a pass if one of those is not yet known.
func (s *source) survey(want []frame.Field) ([]frame.Field, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var open []frame.Field
	for _, field := range want {
		_, done := s.surveyed[field]
		// KindInt admits any number, so it too leaves the kind open.
		if !done && (field.Kind == frame.KindUnknown || field.Kind == frame.KindInt) {
			open = append(open, field)
		}
	}
	if len(open) > 0 {
		if err := s.pass(open, s.noteKinds); err != nil {
			return nil, err
		}
	}
	fields := slices.Clone(want)
	for j, field := range fields {
		fields[j].Kind = cmp.Or(s.surveyed[field], field.Kind)
	}
	return fields, nil
}

// noteKinds reads all the rows, and records the kind of each of r's columns.
func (s *source) noteKinds(r *reader) error {
	if err := r.skim(); err != nil {
		return err
	}
	for _, c := range r.columns {
		kind := cmp.Or(c.kind, frame.KindFloat)
		s.surveyed[frame.Field{Name: c.name, Kind: c.converter.wanted}] = kind
		// Later passes ask for the column by the kind that was found.
		s.surveyed[frame.Field{Name: c.name, Kind: kind}] = kind
	}
	return nil
}
