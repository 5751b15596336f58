package apply_test

import (
	"bytes"
	"encoding/json"
	"io"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

func pow(n float64) term.Function {
	return term.Func("pow", func(v float64) float64 { return math.Pow(v, n) })
}

func above(threshold float64) term.Function {
	return term.Func("above", func(v float64) float64 { return frame.Bool(v > threshold).Float() })
}

// wrapping is a function of a user's own type, with a closure in a field.
type wrapping struct{ term.Function }

func twoRows() *frame.Frame {
	return check.Must(frame.New(frame.Floats("x", []float64{2, 3}), frame.Floats("y", []float64{5, 7})))
}

func TestClosuresOfOneNameGiveTheirOwnColumns(t *testing.T) {
	for _, own := range []func(float64) term.Function{pow, func(n float64) term.Function { return wrapping{pow(n)} }} {
		square, cube := term.Call(own(2), x), term.Call(own(3), x)
		d := check.Must(modelcols.Learn(term.Sum(term.Const(0), term.Named("sq", square), term.Named("cube", cube), transform.Sub(cube, square)), twoRows()))
		check.Close(t, "columns", cells(d, twoRows()), []float64{4, 8, 4, 9, 27, 18}, 0)
		check.Mentions(t, d.Save(io.Discard), `two different functions have the name "pow"`)
	}
	d := check.Must(modelcols.Learn(term.Sum(term.Call(pow(2), x), term.Call(pow(3), y)), twoRows()))
	check.Mentions(t, d.Save(io.Discard), `two different functions have the name "pow"`)
}

func TestOneClosureNeverStandsForAnother(t *testing.T) {
	for _, pair := range [][2]term.Function{{pow(2), pow(3)}, {above(10.21), above(10.22)}, {wrapping{pow(2)}, wrapping{pow(3)}}} {
		first, second := term.Call(pair[0], x), term.Call(pair[1], x)
		for _, f := range []term.Term{
			term.Sum(first, second),
			term.Interact(first, second),
			term.Remove(first, second),
			term.Sum(first, term.Interact(y, second)),
			term.Sum(term.Interact(first, y), term.Interact(y, second)),
			term.Formula(transform.Log(first), transform.Log(second)),
			term.Sum(term.Named("a", transform.Center(first)), term.Named("b", transform.Center(second))),
			term.Auxiliary("fe", term.Group(first, second)),
		} {
			_, err := modelcols.Learn(f, twoRows())
			check.Mentions(t, err, "two different functions")
		}
		_, err := apply.Schema(second, check.Must(schema.Infer(first, twoRows())), nil)
		check.Mentions(t, err, "two different functions")
	}
}

func TestAClosureMayBeMadeTwice(t *testing.T) {
	// It panics on most numbers, as a table lookup does.
	lookUp := func(table ...float64) term.Function {
		return term.Func("lookup", func(v float64) float64 { return table[int(v)] })
	}
	square := func(t term.Term) term.Term { return term.Call(lookUp(0, 1, 4, 9, 16, 25, 36, 49), t) }
	f := term.Remove(term.Sum(term.Const(0), square(x), square(x), square(y), term.Interact(y, square(x))), square(y))
	d := check.Must(modelcols.Learn(f, twoRows()))
	loaded := reload(d, apply.Functions(lookUp(0, 1, 4, 9)))
	check.Close(t, "columns", cells(loaded, twoRows()), []float64{4, 20, 9, 63}, 0)
}

// shifted is a transform with a parameter that its name does not show.
type shifted struct {
	term.Transform
	By *float64
}

// hooked is one with a closure.
type hooked struct {
	term.Transform
	hook func() float64
}

// weighted is a coding with no String method.
type weighted struct{ weights map[int]float64 }

func (c weighted) Contrast([]frame.Value) (*contrasts.Matrix, error) {
	return contrasts.Explicit{Rows: [][]float64{{c.weights[0]}, {c.weights[1]}}}.Contrast(frame.Values(0, 1))
}

type codingFunc func() contrasts.Coding

func (c codingFunc) Contrast(levels []frame.Value) (*contrasts.Matrix, error) {
	return c().Contrast(levels)
}

func TestTransformsAndCodingsWithClosuresAreNotMerged(t *testing.T) {
	center := transform.Center(x).(term.FunctionTerm).Transform()
	var calls, views []term.Term
	for _, base := range []int{0, 1} {
		calls = append(calls, term.Stateful(hooked{center, func() float64 { return float64(base) }}, x))
		views = append(views, term.C(a, codingFunc(func() contrasts.Coding { return contrasts.Dummy{Base: contrasts.ByPosition(base)} })))
	}
	_, err := modelcols.Learn(term.Sum(term.Named("first", calls[0]), term.Named("second", calls[1])), demo())
	check.Mentions(t, err, "two different functions", "center")
	check.Mentions(t, term.Err(term.Sum(views...)), "two different codings")
	check.Must(modelcols.Learn(term.Cross(calls[0], views[0]), demo()))
}

func TestALoadedFormulaEqualsTheSavedOne(t *testing.T) {
	formulas := append(reference.Formulas(),
		"y ~ center(x) + bs(z, df=4) + C(a, Sum) + C(k, Treatment(5)) + C(b, [[1], [3]]) + np.log(lead(w)) + clip(x, 0, 1) + offset(np.log(w))",
	)
	for _, text := range formulas {
		written := term.Expand(parse(text), reference.Table().Names())
		d := check.Must(modelcols.Learn(written, reference.Table()))
		loaded := reload(d).Formula()
		if !term.Equal(loaded, d.Formula()) {
			t.Errorf("%s loads as %s", text, term.Name(loaded))
		}
		if left := term.Remove(loaded.Predictors(), term.Terms(written)...); term.Degree(left) > 0 || term.Err(left) != nil {
			t.Errorf("removing the terms of %s leaves %s", text, term.Name(left))
		}
		if got, want := check.Must(patsycompat.Format(loaded)), check.Must(patsycompat.Format(d.Formula())); got != want {
			t.Errorf("it is formatted as %q, want %q", got, want)
		}
	}
}

func TestUsersCodeIsEqualOnceLoaded(t *testing.T) {
	center := transform.Center(x).(term.FunctionTerm).Transform()
	own := func(by float64) term.Term {
		return term.Sum(
			term.Stateful(shifted{center, &by}, x),
			term.C(a, weighted{map[int]float64{0: 1, 1: by}}),
			term.Named("scaled", term.Call(times{pow(2), by}, term.Shift(term.Named("inner", y), 1))),
		)
	}
	loaded := reload(design(own(2), nil), apply.Transforms(shifted{Transform: center}), apply.Functions(times{pow(2), 2}))
	if !term.Equal(loaded.Formula().Predictors(), own(2)) {
		t.Errorf("it loads as %v", loaded)
	}
	if left := term.Remove(loaded.Formula().Predictors(), own(3)); len(term.Terms(left)) != 3 {
		t.Errorf("removing terms with other parameters leaves %v", left)
	}
	_, err := modelcols.Learn(term.Factors(loaded.Formula())[1].(term.Concrete).Source(), demo())
	check.Mentions(t, err, "weighted", "write the formula anew")
}

// version1Formula is the formula of testdata/v1.design, which is saved in format version 1.
const version1Formula = "y ~ center(x) + bs(x, df=3) + C(a, Sum) + C(b, levels=['>=5', '<5']) + I(x > 0) + I(b == '<5') + indicators(b) + np.abs(lead(x))"

func TestTermsAreFoundInADesignOfVersion1(t *testing.T) {
	loaded := check.Must(apply.Load(bytes.NewReader(check.Must(os.ReadFile("testdata/v1.design")))))
	written := term.Terms(parse(version1Formula))
	for _, d := range []*apply.Design{loaded, reload(loaded)} {
		for _, w := range written {
			if got, want := check.Must(d.Predictors().Span(w)), check.Must(d.Predictors().Find(term.Patsy.TermName(w))); got != want {
				t.Errorf("%s has the columns %v, want %v", term.Name(w), got, want)
			}
		}
		left := term.Terms(term.Remove(d.Formula().Predictors(), written[1:]...))
		if len(left) != 2 || term.Name(left[1]) != "np.abs(lead(x))" {
			t.Errorf("removing the written terms leaves %v", left)
		}
	}
}

func TestVersion1KeepsAProductUnderItsOwnName(t *testing.T) {
	const content = `{"convention":"statsmodels","promotion":"never","factors":[{"name":"x & y","value":{"op":"product","args":[
		{"op":"variable","name":"x","kind":"float"},{"op":"variable","name":"y","kind":"float"}]},"width":1}],
		"predictors":[{"subterms":[[{"factor":0}]]}],"order":[0]}`
	var file bytes.Buffer
	check.Must(0, savefile.Write(&file, savefile.Design, json.RawMessage(content)))
	check.Close(t, "column", cells(check.Must(apply.Load(&file)), twoRows()), []float64{10, 21}, 0)
}

func TestRenamedVariablesRenameTheirColumns(t *testing.T) {
	swap := map[string]term.Term{"x": term.Var("w"), "a": b}
	renamed := term.Rewrite(parse("0 + C(a, Sum) + np.log(x) + I(x**2) + lag(x)"), func(t term.Term) term.Term {
		if variable, ok := t.(term.VariableTerm); ok {
			return swap[variable.Field().Name]
		}
		return t
	})
	got := check.Must(modelcols.Learn(renamed, reference.Table()))
	want := check.Must(modelcols.Learn(parse("0 + C(b, Sum) + np.log(w) + I(w**2) + lag(w)"), reference.Table()))
	if !slices.Equal(got.Predictors().Names(), want.Predictors().Names()) {
		t.Errorf("got the names %q", got.Predictors().Names())
	}
	check.Close(t, "columns", cells(got, reference.New()), cells(want, reference.New()), 0)
}

func TestArithmeticHasParenthesesInFormulasButNotInNames(t *testing.T) {
	added := transform.Add(x, y)
	d := design(term.Sum(added, term.Interact(added, a), transform.Abs(term.Interact(added, x))), nil)
	checkNames(t, d.Predictors(), "x + y | abs(x + y & x) | x + y & a: a2")
	check.Must(d.Predictors().Find("x + y & a"))
	if got, want := d.String(), "~ (x + y) + (x + y) & a + abs(x + y & x)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got, want := d.Predictors().String(), "(x + y) + abs(x + y & x) + (x + y) & a"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEqualTermsKeepWhatEachHasLearned(t *testing.T) {
	var designs []*apply.Design
	for row := range 2 {
		designs = append(designs, reload(check.Must(modelcols.Learn(parse("0 + center(x)"), twoRows().Slice(row, row+1)))))
	}
	columns := check.Must(modelcols.BuildAll(designs, twoRows()))
	check.Close(t, "centred at 2", columns[0].Predictors.RawMatrix().Data, []float64{0, 1}, 0)
	check.Close(t, "centred at 3", columns[1].Predictors.RawMatrix().Data, []float64{-1, 0}, 0)
}
