package proptest

import (
	"errors"
	"fmt"
	"runtime"
	"slices"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/term"
)

// law checks one property on a case. It fails by must or by returning an error.
//
// A law makes many calls that should not fail, and would be hard to read with a
// test after each. So must and orRefuse panic, and try recovers.
type law struct {
	name  Law
	check func(trial) error
}

// refusal wraps the error of a case that the code under test refuses outright,
// such as too few values for a spline. No law applies to that case.
type refusal struct{ error }

// failure is what must panics with.
type failure struct{ error }

// must returns v, or fails the law that is being checked.
func must[T any](v T, err error) T {
	mustSucceed(err)
	return v
}

// mustSucceed fails the law that is being checked, unless err is nil.
func mustSucceed(err error) {
	if err != nil {
		panic(failure{err})
	}
}

// orRefuse is must for the first thing that a law does with its case. An error
// there skips the case, unless it reports a panic.
func orRefuse[T any](v T, err error) T {
	if err != nil && !errors.Is(err, parallel.ErrPanic) {
		panic(refusal{err})
	}
	return must(v, err)
}

// try returns the law's failure on a case, or else why the case was refused.
func (l law) try(c trial) (failed, refused error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case refusal:
			refused = cause.error
		case failure:
			failed = cause.error
		default:
			failed = fmt.Errorf("panic: %v", cause)
		}
	}()
	// The code under test gets a copy of the table, in case it writes to it.
	c.data = pickRows(c.data, upTo(c.data.Len()))
	return l.check(c), nil
}

// run checks each law that is not skipped on the same cases.
func (s *settings) run(t TB, cases *rapid.Generator[trial], laws ...law) {
	t.Helper()
	laws = slices.DeleteFunc(slices.Clone(laws), func(l law) bool { return slices.Contains(s.skipped, l.name) })
	if len(laws) == 0 {
		t.Errorf("every law of the suite is skipped, so it would test nothing")
		return
	}
	const seedStride = 1_000_003 // so that two seeds share no case
	drawn := make([]trial, max(s.cases, 1))
	for i := range drawn {
		drawn[i] = cases.Example(s.seed*seedStride + i).remembering()
	}
	for _, l := range laws {
		l.run(t, drawn)
	}
}

// run reports the law's first failure, or that too many cases were refused.
func (l law) run(t TB, cases []trial) {
	t.Helper()
	var lastRefusal error
	passed := 0
	for _, c := range cases {
		failed, refused := l.try(c)
		switch {
		case failed != nil:
			c, failed = l.shrink(c, failed)
			t.Errorf("the law %q fails: %v\nformula (%v): %s\n%d rows:\n%s",
				l.name, failed, c.formula.Convention(), term.Name(c.formula), c.data.Len(), display.Table(cellsOf(c.data), 0))
			return
		case refused != nil:
			lastRefusal = refused
		case l.name == Threads:
			return // One large table is enough.
		default:
			passed++
		}
	}
	if 4*passed < len(cases) {
		t.Errorf("the law %q could be tried on only %d of %d cases; the last was refused with: %v", l.name, passed, len(cases), lastRefusal)
	}
}

// shrink drops terms and rows for as long as the law goes on failing. It returns
// the smallest case, and the failure there.
func (l law) shrink(c trial, failed error) (trial, error) {
	// Two laws hold only on crossed data, and one makes its own rows, at some cost.
	fewerRows := !slices.Contains([]Law{FullRank, Invariance, Threads}, l.name)
	for smaller := range c.smaller(fewerRows) {
		if again, _ := l.try(smaller); again != nil {
			return l.shrink(smaller, again)
		}
	}
	return c, failed
}

// onCores returns what f gives with the given number of threads.
func onCores[T any](n int, f func() T) T {
	before := runtime.GOMAXPROCS(n)
	defer runtime.GOMAXPROCS(before)
	return f()
}

// wrap says what was being compared, if err is not nil.
func wrap(what string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s, %w", what, err)
}
