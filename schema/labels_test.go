package schema_test

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// families returns text in which kids has a stray word, behind a wrapper.
func families(t *testing.T) frame.Source {
	const text = "x,kids,age\n1,0,10\n3,1,9\n2,2,10\n5,3+,100\n4,0,9\n"
	open := func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }
	return frame.WithContext(t.Context(), check.Must(csvframe.NewSource(open)))
}

func TestTextIsToldWhichColumnsAreLabels(t *testing.T) {
	x, kids := term.Var("x"), term.Var("kids")
	for _, c := range []struct {
		name     string
		term     term.Term
		hint     schema.Option
		isLabels bool
	}{
		{name: "C", term: term.C(kids, nil), isLabels: true},
		{name: "C of a lag", term: term.C(transform.Lag(kids, 1), nil), isLabels: true},
		{name: "a hint", term: kids, hint: schema.Categorical("kids"), isLabels: true},
		{name: "a coding", term: term.Interact(x, kids), hint: schema.Contrasts("kids", contrasts.Effects{}), isLabels: true},
		{name: "a group", term: term.Auxiliary("fe", term.Group(kids)), isLabels: true},
		{name: "by", term: transform.By(transform.Center(x), kids), isLabels: true},
		{name: "indicators", term: transform.Indicators(kids), isLabels: true},
		{name: "positions of levels", term: transform.AsNumeric(term.C(kids, nil)), isLabels: true},

		{name: "bare", term: kids},
		{name: "bare as well", term: term.Sum(term.C(kids, nil), kids)},
		{name: "C of a function", term: term.C(transform.Log(kids), nil)},
		{name: "centred by group", term: transform.By(transform.Center(kids), x)},
		{name: "numbers listed", term: term.C(kids, nil, frame.Values(0, 1, 2)...)},
	} {
		_, err := schema.Infer(c.term, families(t), c.hint)
		refused := strings.Contains(fmt.Sprint(err), `"3+" is not a number`)
		if c.isLabels && err != nil || !c.isLabels && !refused {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

func TestLabelsThatAreAllNumbersSortAsNumbers(t *testing.T) {
	kids, age := term.C(term.Var("kids"), nil), term.C(term.Var("age"), nil)
	s := check.Must(schema.Infer(term.Sum(kids, age), families(t)))
	if got := levelsOf(s, kids) + levelsOf(s, age); got != "[0 1 2 3+][9 10 100]" {
		t.Errorf("got the levels %s", got)
	}
}
