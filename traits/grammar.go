package traits

import "github.com/termwise/termwise/term"

// GrammarOwner is a model with syntax of its own.
type GrammarOwner interface {
	// OwnGrammar returns the syntax that the model claims.
	OwnGrammar() Grammar
}

// Grammar is the syntax that a model adds to formula strings. Each field is
// the Go constructor that a piece of syntax stands for, and is nil if the model
// does not claim that piece. The parser calls the constructors as it reads, so
// a string gives the same terms as Go code does.
//
// An argument is a whole sum of terms, with a 0 or a 1 only if one was written:
// the left of (x - 1 | g) is 0 + x. A constructor may return several terms as a
// [term.Sum], and reports a bad argument with [term.Invalid].
type Grammar struct {
	// Calls holds calls such as fe(g), by name. Beside terms, an argument may be
	// a number or a string. In Go, [term.Syntax] writes such a call, and the
	// stages replace it. The arguments are terms, so a minus sign there removes
	// one. For arithmetic or keywords, see Calls in patsycompat.Env.
	//
	// A constructor gets as many arguments as were written, which may be none.
	// It must check their count, and return [term.Invalid] if that is wrong.
	Calls map[string]func(args []term.Term) term.Term

	// Interaction makes one term of an interaction that has calls which stand
	// for non-matrix terms. For fe(g):fe(h):x:z it gets the calls fe(g) and
	// fe(h), as they were written, and the rest, x:z. If there are only calls,
	// the rest is the constant 1. Products expand first, so fe(g)*x is the three
	// terms fe(g), x and fe(g):x.
	Interaction func(calls []term.FunctionTerm, rest term.Term) term.Term

	// Bar, DoubleBar and Tilde are (left | right), (left || right) and
	// (left ~ right), which are written in parentheses.
	Bar       func(left, right term.Term) term.Term
	DoubleBar func(left, right term.Term) term.Term
	Tilde     func(left, right term.Term) term.Term

	// Sections returns the predictors of a formula that bars outside
	// parentheses cut into two sections or more, as in y ~ x | g + h | d ~ z.
	// The first section always has its 0 or 1. A later one that has a ~ is what
	// Tilde makes of its sides.
	Sections func(sections []term.Term) term.Term
}

// OwnGrammar returns g, so that a model can embed its grammar.
func (g Grammar) OwnGrammar() Grammar { return g }

// Rewriter is a model whose syntax is calls alone. They stay in a parsed
// formula as [term.Syntax] calls, until the stages replace them. A
// [GrammarOwner] can claim more, and its Syntax method is not used.
type Rewriter interface {
	// Syntax returns, by name, what each [term.Syntax] call stands for. In a
	// formula string, the name "|" is written between two arguments: (1 + x | g).
	Syntax() map[string]func(args []term.Term) term.Term
}

// GrammarOf returns the syntax that m claims, as a [GrammarOwner] or a [Rewriter].
func GrammarOf(m Model) Grammar {
	switch m := m.(type) {
	case GrammarOwner:
		return m.OwnGrammar()
	case Rewriter:
		return Grammar{Calls: m.Syntax()}
	}
	return Grammar{}
}
