package patsycompat_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// mixed is a [traits.Rewriter]. It has random effects and smooths, which reach it as non-matrix terms.
type mixed struct{ traits.Statistical }

func (mixed) Syntax() map[string]func([]term.Term) term.Term {
	smooth := func(args []term.Term) term.Term { return term.Auxiliary("s", args...) }
	bar := func(args []term.Term) term.Term {
		return term.Auxiliary("random", slices.Concat(term.Terms(args[0]), term.Factors(args[1]))...)
	}
	return map[string]func([]term.Term) term.Term{"s": smooth, "smooth": smooth, "|": bar}
}

func TestSyntaxOfAModel(t *testing.T) {
	smooth := func(a *patsycompat.Args) term.Term {
		return term.Syntax("smooth", a.Term("x"), term.Const(a.Float("k", 10)))
	}
	env := patsycompat.Env{Model: mixed{}, Calls: map[string]func(*patsycompat.Args) term.Term{"smooth": smooth}}
	design := check.Must(env.IncrDBuilder("y ~ z + (1 + x | a:b) + s(x, 5, 'cr') + s(x, -1) + smooth(x, k=9) + I(flag | flag)", reference.Table()))
	var file bytes.Buffer
	check.Must(0, design.Save(&file))
	var got []string
	for _, a := range check.Must(apply.Load(&file)).Auxiliary() {
		got = append(got, fmt.Sprint(term.Name(a), " ", a.Constants()))
	}
	if want := []string{"random(x, a, b, 1) [1]", "s(x, 5, 'cr') [5 cr]", "s(x, -1) [-1]", "s(x, 9) [9]"}; !slices.Equal(got, want) {
		t.Errorf("the non-matrix terms are %q, want %q", got, want)
	}
	_, err := env.Parse("s(x, k=5)")
	check.Mentions(t, err, "keywords", "Env.Calls")
}

func TestARewritersCallsWaitForTheStages(t *testing.T) {
	env := patsycompat.Env{Model: mixed{}}
	const formula = "y ~ 1 + (0 + x | a:b) + s(x, -1, 'cr')"
	f := check.Must(env.Parse(formula))
	for _, got := range term.Terms(f)[1:] {
		if call, ok := got.(term.FunctionTerm); !ok || !call.IsSyntax() {
			t.Errorf("%s has been replaced", term.Name(got))
		}
	}
	if got, err := env.Format(f); got != formula {
		t.Errorf("got %q and %v", got, err)
	}
	_, err := patsycompat.Format(f)
	check.Mentions(t, err, "cannot be written")
}
