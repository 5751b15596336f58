package transform

import "github.com/termwise/termwise/term"

// Lag returns the value that x had the given number of rows earlier, and is
// missing in the first rows. x may be a factor, whose levels and coding carry
// over. Rows are counted as they stand, so sort them and fill any gaps first.
func Lag(x term.Term, rows int) term.Term { return shifted("lag", x, rows, rows) }

// Lead is [Lag] for the value that x has the given number of rows later.
func Lead(x term.Term, rows int) term.Term { return shifted("lead", x, rows, -rows) }

func shifted(name string, x term.Term, rows, back int) term.Term {
	call := term.Syntax(name, x, term.Const(float64(rows)))
	return term.Spelled(term.Name(call), term.Shift(x, back))
}
