package inspect_test

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/stage/builtin"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

var (
	x, z, a = term.Var("x"), term.Var("z"), term.Var("a")
	nan     = math.NaN()
)

func parse(formula string) term.Term { return check.Must(patsycompat.Parse(formula)) }

func table(columns ...frame.Column) *frame.Frame { return check.Must(frame.New(columns...)) }

// learned returns the design of t as it is after saving and loading.
func learned(t term.Term, data frame.Source) *apply.Design {
	var file bytes.Buffer
	check.Must(0, check.Must(modelcols.Learn(t, data)).Save(&file))
	return check.Must(apply.Load(&file))
}

// sample returns twelve rows whose x lies in (0, 1), before it is scaled and shifted.
func sample(scale, shift float64) *frame.Frame {
	xs := []float64{0.11, 0.83, 0.37, 0.52, 0.95, 0.24, 0.68, 0.05, 0.46, 0.77, 0.31, 0.59}
	for i := range xs {
		xs[i] = scale*xs[i] + shift
	}
	return table(
		frame.Floats("x", xs),
		frame.Floats("z", []float64{1.2, 0.3, 2.5, nan, 0.9, 1.7, 0.6, 2.1, 1.4, 0.2, 2.8, 1.1}),
		frame.Strings("a", []string{"p", "q", "r", "p", "q", "r", "p", "q", "r", "p", "q", "r"}),
		frame.Ints("k", []int{1, 1, 2, 2, 1, 1, 2, 2, 1, 1, 2, 2}),
	)
}

// slopes returns the derivatives with respect to x, as flatten orders the columns.
func slopes(design *apply.Design, data frame.Source, opts ...modelcols.Option) ([]float64, error) {
	var predictors, offset, parts []float64
	for slope, err := range inspect.Slopes(design, data, "x", opts...) {
		if err != nil {
			return nil, err
		}
		predictors = append(predictors, slope.Predictors.RawMatrix().Data...)
		offset = append(offset, slope.Offset...)
		for _, part := range slices.Concat(slope.Parts...) {
			parts = append(parts, part.RawMatrix().Data...)
		}
	}
	return slices.Concat(predictors, offset, parts), nil
}

// flatten returns the predictors, the offset and the parts, one after another.
func flatten(columns *modelcols.Columns) []float64 {
	all := slices.Concat(columns.Predictors.RawMatrix().Data, columns.Offset())
	for i := range columns.Auxiliary {
		for _, part := range columns.Parts(i) {
			all = append(all, part.RawMatrix().Data...)
		}
	}
	return all
}

// checkAgainstDifferences compares the slopes with central differences of the columns.
func checkAgainstDifferences(t *testing.T, design *apply.Design, scale, shift float64) {
	t.Helper()
	const h = 1e-6
	want := flatten(check.Must(modelcols.Build(design, sample(scale, shift+h))))
	for i, below := range flatten(check.Must(modelcols.Build(design, sample(scale, shift-h)))) {
		want[i] = (want[i] - below) / (2 * h)
	}
	got, err := slopes(design, reference.Chunked(sample(scale, shift), 5))
	if err != nil {
		t.Fatalf("%v: %v", design, err)
	}
	check.Close(t, design.String(), got, want, 1e-7)
}

// The calls come from the loader's table, so no built-in can be left out.
func TestEveryBuiltInHasItsDerivativeOrSaysWhyNot(t *testing.T) {
	steps := strings.Fields("sign floor ceil trunc round // % where cut by == != < <= > >= isin date year month weekday hour")
	for _, call := range builtin.Calls() {
		shift := 0.0
		switch call.Callee() {
		case "&", "|", "~", "indicators": // which take no fractions
			continue
		case "arccosh":
			shift = 1
		}
		design := learned(call, sample(1, shift))
		if !slices.Contains(steps, call.Callee()) {
			checkAgainstDifferences(t, design, 0.9, shift+0.05)
		} else if _, err := slopes(design, sample(1, 0)); !errors.Is(err, inspect.ErrNoSlope) {
			t.Errorf("%s: got the error %v", term.Name(call), err)
		}
	}
}

func TestSlopesThroughNestingAndInteractions(t *testing.T) {
	formulas := []term.Term{
		term.Sum(transform.By(transform.Standardize(transform.RawPoly(x, 2)), a), transform.By(transform.Mean(x), a), transform.Bind(z, transform.Exp(x), x)),
		transform.Sin(term.Interact(x, transform.Indicators(a), transform.Poly(x, 2))),
		term.Sum(z, term.Auxiliary("random", traits.Part(parse("a*log(x + 1)").(term.FormulaTerm).Predictors(), traits.Statistical{}), term.Group(a))),
	}
	for _, formula := range []string{
		"z ~ x + I(x**2) + a:log(x + 1)",
		"0 + a:C(k, Sum):x + x:exp(x):z + C(a, Poly):poly(x, 3):poly(x, 2, raw=True)",
		"a:C(k) + x:z + offset(log(x*z + 1)) + offset(x) + offset(z)",
		"I(z**x + x**-2 - z/x + x/z*x) + hypot(x, z) + arctan2(z, x) + arctan2(x, z) + I((x - 2)**3) + I(-abs(x - 0.4))",
		"maximum(x, z) + minimum(z, x) + clip(x, 0.3, 0.7) + where(z > 1, x*x, z) + where(a == 'p', 0, exp(x))",
		"scale(log(x + 1)) + center(I(center(x)**2)) + I((x - mean(x))/std(x)) + I(z > median(x)):x + lag(z):x + isnan(x)",
		"bs(x, df=5, extrapolation='extend') + bs(x, df=4, degree=2, extrapolation='clip') + ns(exp(x), df=4):a",
		"cr(x, df=5) + cr(x, df=3, constraints='center') + cc(2*x, df=4)",
		"te(cr(x, df=3), cr(z, df=3)) + te(cr(z, df=3), ns(x, df=2), cc(x, df=3), constraints='center')",
	} {
		formulas = append(formulas, parse(formula))
	}
	for _, f := range formulas {
		design := learned(f, sample(1, 0))
		checkAgainstDifferences(t, design, 1, 0.013)
		checkAgainstDifferences(t, design, 3, -0.9) // beyond the splines' bounds
	}
}

func TestSlopesAtCornersAndZeros(t *testing.T) {
	data := table(frame.Floats("x", []float64{0, nan}))
	for formula, want := range map[string][]float64{
		"abs(x) + abs(-x) + hypot(x, 0)":                 {1, 1, 1},
		"maximum(x, 0) + maximum(0, x) + minimum(x, 0)":  {1, 1, 0},
		"I(x**0) + I(x**1) + I(x**2) + I(0**(x + 1))":    {0, 1, 0, 0},
		"poly(x, 2, raw=True) + sqrt(maximum(x - 1, 0))": {1, 0, 0},
		"where(isnan(x), 5, x)":                          {1, 0},
	} {
		check.Close(t, formula, check.Must(slopes(learned(parse("0 + "+formula), data), data)), want, 0)
	}
}

func TestKeptRowsWithMissingValuesHaveNoSlope(t *testing.T) {
	design := learned(parse("0 + x + a:x:z"), sample(1, 0))
	data := table(frame.Floats("x", []float64{nan, 1, 1}), frame.Floats("z", []float64{2, 3, 4}), frame.Strings("a", []string{"p", "q", "new"}))
	got := check.Must(slopes(design, data, modelcols.Missing(modelcols.Keep), modelcols.UnseenAsMissing()))
	check.Close(t, "slopes", got, []float64{nan, nan, nan, nan, 1, 0, 3, 0, 1, nan, nan, nan}, 0)
	check.Close(t, "no rows", check.Must(slopes(design, data.Slice(0, 1))), nil, 0)
}

// cube is a user's function that knows its derivative.
type cube struct{ term.Function }

func (cube) Derivative([]bool) (term.Function, error) {
	return term.FuncN("slope", 2, func(a []float64) float64 { return 3 * a[0] * a[0] * a[1] }), nil
}

func TestAUsersFunctionMayGiveItsDerivative(t *testing.T) {
	plain := term.Func("cube", func(x float64) float64 { return x * x * x })
	design := check.Must(modelcols.Learn(term.Sum(term.Call(cube{plain}, transform.Sin(x)), term.Call(plain, z)), sample(1, 0)))
	checkAgainstDifferences(t, design, 1, 0)

	_, err := slopes(check.Must(modelcols.Learn(term.Call(plain, x), sample(1, 0))), sample(1, 0))
	check.Mentions(t, err, "cube(x)", "term.Differentiable")
}

func TestErrorsSayWhyThereIsNoSlope(t *testing.T) {
	data := sample(1, 0)
	for _, c := range []struct {
		formula term.Term
		words   []string
	}{
		{parse("x + a:log(lag(x))"), []string{"lag(x, 1)", "other rows"}},
		{parse("I(x*(x > 0.5))"), []string{"x > 0.5", "comparison"}},
		{parse("x + offset(floor(x))"), []string{"floor(x)", "steps"}},
		{transform.CutInto(x, 2), []string{"cut(x, 2)", "steps"}},
		{parse("bs(x, df=2, degree=0)"), []string{"steps"}},
		{parse("bs(x, knots=[0.5, 0.5], degree=1)"), []string{"steps"}},
		{parse("C(x)"), []string{"C(x)", "levels"}},
		{transform.AsNumeric(term.C(x, nil)), []string{"levels"}},
		{term.Sum(x, term.Auxiliary("fe", term.Group(x))), []string{"levels"}},
		{parse("sqrt(x - 0.37)"), []string{"row 3", "sqrt(x - 0.37)", "infinite or undefined"}},
		{parse("arctan2(x - 0.83, 0)"), []string{"row 2", "infinite or undefined"}},
	} {
		_, err := slopes(learned(c.formula, data), data)
		check.Mentions(t, err, append(c.words, `with respect to "x"`)...)
		if !errors.Is(err, inspect.ErrNoSlope) {
			t.Errorf("%v is not ErrNoSlope", err)
		}
	}

	design := learned(parse("z ~ a + x"), data)
	for variable, word := range map[string]string{"X": `did you mean "x"`, "z": "unknown variable", "a": "levels"} {
		for _, err := range inspect.Slopes(design, data, variable) {
			check.Mentions(t, err, word)
		}
	}
	_, err := slopes(nil, data)
	check.Mentions(t, err, "nil")
}
