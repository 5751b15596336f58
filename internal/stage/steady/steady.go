// Package steady detects a source whose rows change from one pass to the next.
package steady

import (
	"errors"
	"fmt"
	"hash/maphash"
	"iter"
	"math"
	"sync"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// Watch returns src, failing at the end of any pass whose rows differ from
// those of an earlier pass. A table in memory needs no watching.
func Watch(src frame.Source) (frame.Source, error) {
	switch src.(type) {
	case nil:
		return nil, errors.New("the data is nil")
	case *frame.Frame, *watched:
		return src, nil
	}
	return &watched{Source: src, seed: maphash.MakeSeed(), rows: -1, digests: make(map[string]uint64)}, nil
}

type watched struct {
	frame.Source
	seed maphash.Seed

	mu      sync.Mutex
	rows    int
	digests map[string]uint64
}

func (w *watched) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		rows, digests := 0, make([]uint64, len(want))
		for chunk, err := range w.Source.Chunks(want) {
			for i := 0; err == nil && i < len(want); i++ {
				var column frame.Column
				column, err = chunk.Column(want[i].Name)
				digests[i] = w.extend(digests[i], column)
			}
			if !yield(chunk, err) || err != nil {
				return
			}
			rows += chunk.Len()
		}
		if err := w.compare(want, rows, digests); err != nil {
			yield(nil, err)
		}
	}
}

func (w *watched) extend(digest uint64, column frame.Column) uint64 {
	for i := range column.Len() {
		v := column.At(i)
		word := math.Float64bits(v.Float())
		if whole, ok := v.Int(); ok {
			word = uint64(whole)
		} else if v.Kind() == frame.KindText {
			word = maphash.String(w.seed, v.String())
		}
		digest = Mix(digest, word)
	}
	return digest
}

// Mix folds a word into a running digest.
func Mix(digest, word uint64) uint64 {
	digest = (digest ^ word ^ 0x2545f4914f6cdd1d) * 0x9e3779b97f4a7c15
	digest = (digest ^ digest>>32) * 0xd6e8feb86659fd93
	return digest ^ digest>>32
}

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
