package frame

import (
	"context"
	"iter"
)

// WithContext returns a source that fails with the context's error, between
// two chunks, once ctx is done. It cuts long chunks, so that one ends soon.
func WithContext(ctx context.Context, src Source) Source { return cancellable{Source: src, ctx: ctx} }

// rowsBetweenChecks is the longest chunk that a cancellable source yields.
const rowsBetweenChecks = 1 << 16

// cancellable is a source that ends with its context.
type cancellable struct {
	Source
	ctx context.Context
}

func (c cancellable) Unwrap() Source { return c.Source }

func (c cancellable) IsSteady() bool {
	steady, ok := c.Source.(Steady)
	return ok && steady.IsSteady()
}

func (c cancellable) Chunks(want []Field) iter.Seq2[*Frame, error] {
	return func(yield func(*Frame, error) bool) {
		for chunk, err := range shortChunks(c.Source, want) {
			if c.ctx.Err() != nil {
				break
			}
			if !yield(chunk, err) || err != nil {
				return
			}
		}
		if c.ctx.Err() != nil {
			yield(nil, context.Cause(c.ctx))
		}
	}
}

// shortChunks makes a pass over src in chunks of at most rowsBetweenChecks rows.
func shortChunks(src Source, want []Field) iter.Seq2[*Frame, error] {
	return func(yield func(*Frame, error) bool) {
		for chunk, err := range src.Chunks(want) {
			for err == nil && chunk.Len() > rowsBetweenChecks {
				if !yield(chunk.Slice(0, rowsBetweenChecks), nil) {
					return
				}
				chunk = chunk.Slice(rowsBetweenChecks, chunk.Len())
			}
			if !yield(chunk, err) {
				return
			}
		}
	}
}
