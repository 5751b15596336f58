package proptest

import (
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"runtime"
	"slices"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/term"
)

// trial is one case of a law.
type trial struct {
	formula term.FormulaTerm
	data    *frame.Frame
	seed    int // for chunk sizes and orders of rows
}

func (c trial) random() *rand.Rand { return rand.New(rand.NewPCG(uint64(c.seed), 1)) }

func (c trial) chunkSize() int { return 1 + c.seed%3 }

// large returns the case with its rows drawn again, enough for several parallel tasks.
func (c trial) large() trial {
	rows, random := make([]int, 2*eval.SegmentRows+100), c.random()
	for i := range rows {
		rows[i] = random.IntN(c.data.Len())
	}
	c.data = pickRows(c.data, rows)
	return c
}

// law checks one property on a case. It fails by must or by returning an error.
type law struct {
	name  Law
	check func(*settings, trial) error
}

// unsuitable wraps the error of a case that the code under test refuses
// outright, such as too few values for a spline. No law applies to it.
type unsuitable struct{ error }

// failure is what must panics with.
type failure struct{ error }

// must returns v, or fails the law that is being checked.
func must[T any](v T, err error) T {
	if err != nil {
		panic(failure{err})
	}
	return v
}

// first is must for the first thing that a law does with its case.
func first[T any](v T, err error) T {
	if err != nil && !errors.Is(err, parallel.ErrPanic) {
		panic(unsuitable{err})
	}
	return must(v, err)
}

// try returns the law's failure on a case, or else why the case does not suit.
func (l law) try(s *settings, c trial) (failed, refused error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case unsuitable:
			refused = cause.error
		case failure:
			failed = cause.error
		default:
			failed = fmt.Errorf("panic: %v", cause)
		}
	}()
	c.data = pickRows(c.data, upTo(c.data.Len())) // in case the code under test writes to it
	return l.check(s, c), nil
}

// run checks each law on the cases, and reports its first failure.
func run(t TB, s *settings, cases *rapid.Generator[trial], laws ...law) {
	t.Helper()
	drawn := mapped(upTo(max(s.cases, 1)), func(i int) trial { return cases.Example(s.seed*1_000_003 + i) })
	for _, l := range laws {
		if !slices.Contains(s.skipped, l.name) {
			l.run(t, s, drawn)
		}
	}
}

func (l law) run(t TB, s *settings, cases []trial) {
	t.Helper()
	var reason error
	suited := 0
	for _, c := range cases {
		failed, refused := l.try(s, c)
		if failed != nil {
			c, failed = l.shrink(s, c, failed)
			t.Errorf("the law %q fails: %v\nformula (%v): %s\n%d rows:\n%s",
				l.name, failed, c.formula.Convention(), term.Name(c.formula), c.data.Len(), display.Table(cellsOf(c.data), 0))
			return
		}
		if refused != nil {
			reason = refused
		} else if suited++; l.name == Threads { // one large table is enough
			return
		}
	}
	if 4*suited < len(cases) {
		t.Errorf("the law %q could be tried on only %d of %d cases; the last was refused with: %v", l.name, suited, len(cases), reason)
	}
}

// shrink drops terms and rows for as long as the law goes on failing.
func (l law) shrink(s *settings, c trial, failed error) (trial, error) {
	for shrunk := true; shrunk; {
		shrunk = false
		for smaller := range c.smaller(l.name != FullRank && l.name != Invariance) {
			if again, _ := l.try(s, smaller); again != nil {
				c, failed, shrunk = smaller, again, true
				break
			}
		}
	}
	return c, failed
}

// smaller yields the case less one term, or less some rows if it need not stay crossed.
func (c trial) smaller(fewerRows bool) iter.Seq[trial] {
	return func(yield func(trial) bool) {
		terms := term.Terms(c.formula)
		for i := 0; len(terms) > 1 && i < len(terms); i++ {
			rest := term.Sum(slices.Delete(slices.Clone(terms), i, i+1)...)
			if !yield(trial{c.formula.WithSides(c.formula.Response(), rest), c.data, c.seed}) {
				return
			}
		}
		for n, run := c.data.Len(), c.data.Len()/2; fewerRows && run > 0; run /= 2 {
			for from := 0; from+run <= n; from += run {
				if !yield(trial{c.formula, pickRows(c.data, slices.Delete(upTo(n), from, from+run)), c.seed}) {
					return
				}
			}
		}
	}
}

// onCores returns what f gives with the given number of threads.
func onCores[T any](n int, f func() T) T {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(n))
	return f()
}

// wrap says what was being compared, if err is not nil.
func wrap(what string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s, %w", what, err)
}
