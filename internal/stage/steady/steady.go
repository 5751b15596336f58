// Package steady detects a source whose rows change from one pass to the next.
package steady

import (
	"errors"
	"fmt"
	"hash/maphash"
	"iter"
	"sync"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// Watch returns src, failing at the end of any pass whose rows differ from
// those of an earlier pass. A table in memory needs no watching, and nor does
// a source that watches itself.
func Watch(src frame.Source) (frame.Source, error) {
	if src == nil {
		return nil, errors.New("the data is nil")
	}
	if Is(src) {
		return src, nil
	}
	return &watched{Source: src, seed: maphash.MakeSeed(), rows: -1, digests: make(map[string]uint64)}, nil
}

// Is reports whether every pass over src that succeeds is known to give the same rows.
func Is(src frame.Source) bool {
	switch src := src.(type) {
	case *frame.Frame:
		return true
	case frame.Steady:
		return src.IsSteady()
	}
	return false
}

type watched struct {
	frame.Source
	seed maphash.Seed

	mu      sync.Mutex
	rows    int               // or -1 until a pass has ended
	digests map[string]uint64 // by column
}

func (w *watched) Unwrap() frame.Source { return w.Source }

func (w *watched) IsSteady() bool { return true }

func (w *watched) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		rows := 0
		pass := newPassDigest(w.seed, want)
		for chunk, err := range w.Source.Chunks(want) {
			if err == nil {
				err = pass.add(chunk, rows)
			}
			if !yield(chunk, err) || err != nil {
				return
			}
			rows += chunk.Len()
		}
		if err := w.compare(want, rows, pass.digests); err != nil {
			yield(nil, err)
		}
	}
}

// compare checks a finished pass against the earlier ones, and records it.
func (w *watched) compare(want []frame.Field, rows int, digests []uint64) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.rows >= 0 && w.rows != rows {
		return fmt.Errorf("%w: it had %d rows, then %d", diag.ErrChanged, w.rows, rows)
	}
	w.rows = rows
	for i, field := range want {
		if before, seen := w.digests[field.Name]; seen && before != digests[i] {
			return &diag.Error{Column: field.Name, Err: fmt.Errorf("%w: its values or their order differ", diag.ErrChanged)}
		}
		w.digests[field.Name] = digests[i]
	}
	return nil
}
