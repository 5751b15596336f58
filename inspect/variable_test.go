package inspect_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// checkSummaries compares each summary with one of the rows that the design keeps.
func checkSummaries(t *testing.T, variables []inspect.Variable, design *apply.Design, data *frame.Frame) {
	t.Helper()
	rows := check.Must(modelcols.Build(design, data)).Rows()
	for _, v := range variables {
		if v.Levels != nil {
			continue
		}
		column := check.Must(data.Column(v.Name))
		var kept []float64
		for _, row := range rows {
			if !column.IsMissing(row) {
				kept = append(kept, column.At(row).Float())
			}
		}
		mean, variance := stat.MeanVariance(kept, nil)
		s := v.Summary
		check.Close(t, fmt.Sprint(v.Name, " in ", design), []float64{s.Mean, s.Variance, s.Min, s.Max}, []float64{mean, variance, floats.Min(kept), floats.Max(kept)}, 1e-12)
	}
}

// The gaps come late, when every level has long been seen, and most blocks have none.
func TestSummariesAreOfTheKeptRows(t *testing.T) {
	const rows = 20_000
	random := rand.New(rand.NewPCG(5, 6))
	xs, ys, zs, codes := make([]float64, rows), make([]float64, rows), make([]float64, rows), make([]int32, rows)
	for i := range rows {
		xs[i] = random.ExpFloat64()
		ys[i] = random.NormFloat64()
		zs[i] = random.NormFloat64()
		codes[i] = random.Int32N(2)
	}
	xs[9_000], ys[9_000] = 500, nan
	xs[17_000], codes[17_000] = 900, -1
	xs[19_000] = -7
	zs[3] = nan
	data := table(frame.Floats("x", xs), frame.Floats("y", ys), frame.Floats("z", zs), frame.Factor("a", codes, []string{"p", "q"}))
	for _, formula := range []string{
		"y ~ a + x", "y ~ a + log(x)", "a ~ poly(x, 2):z", "y ~ I(x > 1) + offset(z)", "y ~ log(center(x) + 0.5)",
		"y ~ I(center(x)**2/2 + mean(z))", "y ~ I(center(x)**0.5)", "y ~ a + I(x > median(x))", "y ~ lag(x) + where(isnan(z), 0, z)",
	} {
		design := learned(parse(formula), reference.Chunked(data, 18_000))
		checkSummaries(t, check.Must(inspect.Variables(design, nil)), design, data)
	}
}

func TestLevelsOfVariables(t *testing.T) {
	data := table(
		frame.Floats("x", []float64{1, 2, 3, nan}),
		frame.Ints("k", []int{5, 2, 5, 9}),
		frame.Factor("a", []int32{2, 0, 2, 1}, []string{"low", "mid", "high"}),
		frame.Bools("flag", []bool{true, true, true, true}),
	)
	for _, c := range []struct {
		factor term.Term
		want   string
	}{
		{parse("C(k)"), "[2 5]"},
		{parse("k + C(k, levels=[9, 5, 2])"), "[9 5 2]"},
		{parse("a"), "[low high]"},
		{parse("I(a == 'low')"), "[low high]"},
		{parse("I(2*flag)"), "[False True]"},
		{transform.By(transform.Center(x), term.Var("k")), "[2 5]"},
		{parse("log(k)"), "[]"},
		{term.Auxiliary("fe", term.Group(a)), "[]"},
	} {
		design := learned(term.Formula(x, term.AsFormula(c.factor).Predictors()), data)
		if got := fmt.Sprint(check.Must(inspect.Variables(design, nil))[1].Levels); got != c.want {
			t.Errorf("%v: got the levels %s, want %s", design, got, c.want)
		}
	}
}

func TestADesignOfVersion1AsksTheData(t *testing.T) {
	file := check.Must(os.Open("../fit/testdata/v1/transforms.design"))
	defer file.Close()
	design := check.Must(apply.Load(file))
	if _, err := inspect.Variables(design, nil); !errors.Is(err, inspect.ErrNeedsData) {
		t.Errorf("got the error %v", err)
	}
	checkSummaries(t, check.Must(inspect.Variables(design, reference.Table())), design, reference.Table())

	_, err := inspect.Variables(design, sample(1, 0))
	check.Mentions(t, err, "no summary", `"y"`)
}

// show writes a table a row at a time.
func show(grid *frame.Frame) string {
	rows := make([][]frame.Value, grid.Len())
	for i := range rows {
		for _, column := range grid.Columns() {
			rows[i] = append(rows[i], column.At(i))
		}
	}
	return fmt.Sprint(grid.Names(), rows)
}

func TestGrid(t *testing.T) {
	data := table(
		frame.Floats("y", []float64{1, 2, nan}),
		frame.Ints("x", []int{1, 4, 100}),
		frame.Strings("a", []string{"q", "p", "r"}),
		frame.Ints("k", []int{7, 8, 9}),
	)
	design := learned(parse("y ~ log(x) + a*C(k)"), data)
	for want, axes := range map[string][]inspect.Axis{
		"[x a k] [[2.5 p 7] [2.5 q 7] [2.5 p 8] [2.5 q 8]]": nil,
		"[k x a] [[7 2.5 p] [8 2.5 p] [7 2.5 q] [8 2.5 q]]": {{Variable: "k"}},
		"[a x k] [[q 3 7] [q 2 7] [q 3 8] [q 2 8]]":         {{Variable: "a", Values: frame.Values("q")}, {Variable: "x", Values: frame.Values(3, 2)}},
	} {
		grid := check.Must(inspect.Grid(design, nil, axes...))
		if got := show(grid); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if rows := check.Must(modelcols.Build(design.WithoutResponse(), grid)).Len(); rows != grid.Len() {
			t.Errorf("%d rows of %s can be built", rows, want)
		}
	}
	if rows := check.Must(inspect.Grid(learned(parse("y ~ 1"), data), nil)).Len(); rows != 1 {
		t.Errorf("an intercept has a grid of %d rows", rows)
	}
}

func TestGridErrors(t *testing.T) {
	many := make([]string, limits.ProfileLevels+1)
	for i := range many {
		many[i] = fmt.Sprint(i)
	}
	data := sample(1, 0)
	plain := learned(parse("x + z + a"), data)
	empty := a.(term.VariableTerm).WithKind(frame.KindText).WithProfile(term.Profile{Levels: []frame.Value{}})
	withNoLevels := check.Must(apply.Schema(check.Must(term.NewContinuous(transform.IsNaN(empty), 1)), nil, nil))
	long := slices.Repeat(frame.Values(1), 1001)
	for _, c := range []struct {
		design *apply.Design
		axes   []inspect.Axis
		word   string
	}{
		{plain, []inspect.Axis{{Variable: "A"}}, `did you mean "a"`},
		{plain, []inspect.Axis{{Variable: "a"}, {Variable: "a"}}, "two axes"},
		{plain, []inspect.Axis{{Variable: "x", Values: frame.Values("1")}}, "is text"},
		{plain, []inspect.Axis{{Variable: "x", Values: frame.Values(nan)}}, "missing"},
		{plain, []inspect.Axis{{Variable: "x", Values: long}, {Variable: "z", Values: long}}, "limit of 1000000 rows"},
		{learned(parse("log(lag(x))"), data), nil, "lag"},
		{learned(term.Auxiliary("fe", term.Group(a)), data), nil, "groups"},
		{learned(parse("I(a == '1')"), reference.Chunked(table(frame.Strings("a", many)), 600)), nil, "too many values"},
		{learned(x, table(frame.Floats("x", []float64{1, math.Inf(1)}))), nil, "infinite"},
		{withNoLevels, nil, "choose its values"},
		{nil, nil, "nil"},
	} {
		_, err := inspect.Grid(c.design, nil, c.axes...)
		check.Mentions(t, err, c.word)
	}
}
