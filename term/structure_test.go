package term_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

func random(effects term.Term, correlated bool, groups ...term.Term) term.Term {
	notation := "({0} || {1})"
	if correlated {
		notation = "({0} | {1})"
	}
	part := traits.Part(effects, traits.Statistical{})
	return term.Notated(notation, term.Auxiliary("random", part, term.Group(groups...), term.Literal(frame.Bool(correlated))))
}

func TestStructureHasIdentityAndNotation(t *testing.T) {
	combined := term.Notated("fe({0.0}):fe({0.1})", term.Auxiliary("fe", term.Group(c, d)))
	for want, made := range map[string]term.Term{
		"(1 + a | c:d)":               term.Sum(random(a, true, term.Interact(c, d)), random(term.Sum(a, one), true, d, term.Group(c), d)),
		"(1 + a | c) + (1 + a || c)":  term.Sum(random(a, true, c), random(a, false, c)),
		"(0 + a:b | c) + (1 + a | d)": term.Sum(random(term.Sum(zero, term.Interact(a, b)), true, c), random(a, true, d)),
		"(1 + log(b) | `odd name`)":   replace(random(transform.Log(a), true, c), a, b, c, term.Var("odd name")),
		"fe(c):fe(d)":                 term.Sum(combined, term.Auxiliary("fe", term.Group(d, c))),
		"fe(c)":                       replace(combined, d, c),
		"fe(c:a:b)":                   replace(combined, d, term.Interact(a, b)),
		"{0} a":                       term.Notated("{{0} {0}", term.Auxiliary("role", a)),
		"role(a) + role(a)":           term.Sum(term.Auxiliary("role", traits.Part(a, nil)), term.Auxiliary("role", traits.PartBeside(a))),
	} {
		if got := term.Name(made); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAGroupIsOneFactorAndAPartHasItsOwn(t *testing.T) {
	f := term.Formula(y, term.Sum(a, random(term.Cross(a, b), true, c, d)))
	if got, want := fmt.Sprint(term.Factors(f), len(term.Variables(f))), "[y(unknown) a(unknown) b(unknown) group(c, d)] 5"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMisplacedStructure(t *testing.T) {
	for word, invalid := range map[string]term.Term{
		"needs a variable":         term.Group(),
		"grouped only by":          term.Group(term.Sum(a, b)),
		"makes no columns":         transform.Log(term.Group(a)),
		"a part can only":          term.Sum(a, traits.Part(b, nil)),
		"inside another":           random(term.Offset(a), true, c),
		"stands for several terms": random(term.Others(), true, c),
		"need a Part":              term.Auxiliary("role", term.Sum(a, b)),
		"only a non-matrix":        term.Notated("{0}", a),
		"the term lacks":           term.Notated("{1}", term.Auxiliary("role", a, one)),
		"leaves out":               term.Notated("{0.0}", term.Auxiliary("role", term.Group(a, b))),
	} {
		check.Mentions(t, term.Err(invalid), word)
	}
}

func TestBadLabels(t *testing.T) {
	two := frame.Ints("a", []int{1, 2})
	for word, labels := range map[string][]frame.Column{
		"2 factors":     {two},
		"2 and 1 rows":  {two, two.Slice(0, 1)},
		"0 groups":      {two.Slice(0, 0), two.Slice(0, 0)},
		"missing value": {two, frame.Floats("b", []float64{1, math.NaN()})},
	} {
		_, err := term.NewGrouped(term.Group(a, b), labels...)
		check.Mentions(t, err, "group(a, b)", word)
	}
	_, err := term.NewGrouped(a, two)
	check.Mentions(t, err, "made by Group")
}
