package proptest

import (
	"iter"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// trial is one case of a law.
type trial struct {
	formula term.FormulaTerm
	data    *frame.Frame
	seed    int // for chunk sizes and orders of rows

	// Every law starts from the case's columns or its model, so they are made
	// once. These are nil in a case that is derived from another.
	columns *memo[*modelcols.Columns]
	model   *memo[*fit.Model]
}

// memo keeps the result of a computation. A nil memo keeps nothing.
type memo[T any] struct {
	known bool
	value T
	err   error
}

// get returns what compute gives, or gave before.
func (m *memo[T]) get(compute func() (T, error)) (T, error) {
	if m == nil {
		return compute()
	}
	if !m.known {
		m.value, m.err = compute()
		m.known = true
	}
	return m.value, m.err
}

// remembering returns the case with empty memos.
func (c trial) remembering() trial {
	c.columns = new(memo[*modelcols.Columns])
	c.model = new(memo[*fit.Model])
	return c
}

// afresh returns the case without its memos.
func (c trial) afresh() trial { return trial{formula: c.formula, data: c.data, seed: c.seed} }

func drawSeed(t *rapid.T) int { return rapid.IntRange(0, 999).Draw(t, "seed") }

func (c trial) random() *rand.Rand { return rand.New(rand.NewPCG(uint64(c.seed), 1)) }

func (c trial) chunkSize() int { return 1 + c.seed%3 }

// withRows returns the case with a copy of the given rows of its table.
func (c trial) withRows(rows []int) trial {
	c.data = pickRows(c.data, rows)
	return c.afresh()
}

// withFormula returns the case with another formula.
func (c trial) withFormula(f term.FormulaTerm) trial {
	c.formula = f
	return c.afresh()
}

// large returns the case with its rows drawn again, enough for three parallel
// tasks if maxRows allows.
func (c trial) large(maxRows int) trial {
	rows := make([]int, min(2*eval.SegmentRows+100, maxRows))
	random := c.random()
	for i := range rows {
		rows[i] = random.IntN(c.data.Len())
	}
	return c.withRows(rows)
}

// smaller yields the case less one term and then, if fewerRows is set, less
// shorter and shorter runs of rows.
func (c trial) smaller(fewerRows bool) iter.Seq[trial] {
	return func(yield func(trial) bool) {
		terms := term.Terms(c.formula)
		for i := 0; len(terms) > 1 && i < len(terms); i++ {
			rest := term.Sum(slices.Delete(slices.Clone(terms), i, i+1)...)
			if !yield(c.withFormula(c.formula.WithSides(c.formula.Response(), rest))) {
				return
			}
		}
		if !fewerRows {
			return
		}
		n := c.data.Len()
		for length := n / 2; length > 0; length /= 2 {
			for from := 0; from+length <= n; from += length {
				if !yield(c.withRows(slices.Delete(upTo(n), from, from+length))) {
					return
				}
			}
		}
	}
}
