package transform_test

import (
	"encoding"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// recordedTable returns the table of testdata/record.R.
func recordedTable() *frame.Frame { return check.Must(csvframe.ReadFile("testdata/table.csv")) }

// recorded returns one of R's results: as.numeric of it, and for a factor each row's level.
func recorded(name string) (numbers []float64, levels []string) {
	file := check.Must(os.Open("testdata/recorded.csv"))
	defer file.Close()
	for _, row := range check.Must(csv.NewReader(file).ReadAll()) {
		if row[0] != name {
			continue
		}
		number, err := strconv.ParseFloat(row[1], 64)
		if err != nil {
			number = nan
		}
		numbers = append(numbers, number)
		levels = append(levels, row[2])
	}
	return numbers, levels
}

func levelsOf(factor term.Term, data frame.Source, hints ...schema.Option) []string {
	design := reloaded(check.Must(modelcols.Learn(factor, data, modelcols.Hints(hints...))))
	var names []string
	for _, level := range design.Predictors().Factors()[0].(term.CategoricalTerm).Levels() {
		names = append(names, level.String())
	}
	return names
}

func TestFactorsAreRs(t *testing.T) {
	open, lowest := transform.CutRightOpen(), transform.CutIncludeLowest()
	factor := term.C(g, nil)
	for name, f := range map[string]term.Term{
		"cut":                 transform.Cut(x, []float64{1000, 0, 1, 1500.5}),
		"cut, lowest":         transform.Cut(x, []float64{0, 1, 1000}, lowest),
		"cut, open":           transform.Cut(x, []float64{0, 1, 1000}, open),
		"cut, open, lowest":   transform.Cut(x, []float64{0, 1, 1000}, open, lowest),
		"cut, infinite":       transform.Cut(x, []float64{math.Inf(-1), 0.00001, 999.5, 1000, math.Inf(1)}),
		"cut, digits":         transform.Cut(x, []float64{-3.14159, 1, 1234.5}, transform.CutDigits(5)),
		"cut, close":          transform.Cut(x, []float64{-5, 1 - 1e-14, 1, 2000}),
		"cut, labels":         transform.Cut(x, []float64{-5, 0, 5, 1000, 1e6}, transform.CutLabels("tail", "low", "high", "tail")),
		"cut into 3":          transform.CutInto(x, 3),
		"cut into 2, flat":    transform.CutInto(term.Var("flat"), 2),
		"relevel":             term.Relevel(factor, frame.Text("c")),
		"relevel twice":       term.Relevel(term.Relevel(g, frame.Text("c")), frame.Text("b")),
		"relevel by name":     term.Relevel(term.C(k, nil), frame.Text("20")),
		"relevel by position": term.Relevel(term.C(k, nil), frame.Int(3)),
		"factor":              factor,
		"factor of numbers":   term.C(k, nil),
		"factor of cut":       term.C(transform.Cut(x, []float64{-10, -5, 2, 10, 1e6}), nil),
	} {
		data := reference.Chunked(recordedTable(), 3)
		codes, labels := recorded(name)
		design := reloaded(check.Must(modelcols.Learn(alone(transform.AsNumeric(f)), data)))
		check.Close(t, name, cellsOf(design, data), codes, 0)

		// A model has the levels that occur, in the order of their codes.
		var want []string
		for code := 1.0; code < 10; code++ {
			if row := slices.Index(codes, code); row >= 0 {
				want = append(want, labels[row])
			}
		}
		if got := levelsOf(f, data); !slices.Equal(got, want) {
			t.Errorf("%s: got the levels %q, want %q", name, got, want)
		}
	}
	codes, _ := recorded("factor, listed")
	listed := transform.AsNumeric(term.C(g, nil, frame.Values("c", "unused", "a", "b")...))
	check.Close(t, "listed", check.Must(values(listed, recordedTable())), codes, 0)
}

func TestStatisticsByGroupAreRs(t *testing.T) {
	sample := transform.DDOF(1)
	for name, f := range map[string]term.Term{
		"center":      transform.By(transform.Center(x), g),
		"standardize": transform.By(transform.Standardize(x, sample), term.C(g, nil)),
		"mean":        transform.By(transform.Mean(x), g),
		"sum":         transform.By(transform.Sum(x), g),
		"min":         transform.By(transform.Min(x), g),
		"max":         transform.By(transform.Max(x), g),
		"var":         transform.By(transform.Variance(x, sample), g),
		"median":      transform.By(transform.Median(x), g),
		"quantile":    transform.By(transform.Quantile(x, 0.3), g),
		"mean by two": transform.By(transform.Mean(x), transform.Greater(k, term.Const(15)), term.Var("flat")),
	} {
		want, _ := recorded(name)
		data := recordedTable()
		design := reloaded(check.Must(modelcols.Learn(alone(f), reference.Chunked(data, 4))))
		check.Close(t, name, cellsOf(design, data), want, 1e-13)
		check.Close(t, name+", on one row", cellsOf(design, data.Slice(3, 4)), want[3:4], 1e-13)
	}
}

func TestEachColumnOfABasisIsCentredByGroup(t *testing.T) {
	data := table(frame.Floats("x", []float64{1, 2, 3, 6}), frame.Floats("k", []float64{0, 0.5, math.Copysign(0, -1), 0.5}))
	got := check.Must(values(transform.By(transform.Center(transform.RawPoly(x, 2)), k), data))
	check.Close(t, "columns", got, []float64{-1, -4, -2, -16, 1, 4, 2, 16}, 0)
}

// Learners that have tallied rows, and others whose rows still wait, go to another machine and are merged.
func TestGroupsMergeAcrossMachines(t *testing.T) {
	const rows = 70_000
	xs, ids := make([]float64, rows), make([]float64, rows)
	for i := range rows {
		xs[i] = float64(i)
		ids[i] = float64(i % 2)
	}
	numbers := term.Type{Kind: frame.KindFloat, Width: 1}
	args := func(from, to int) []term.Block {
		return []term.Block{{Type: numbers, Numbers: [][]float64{xs[from:to]}}, {Type: numbers, Numbers: [][]float64{ids[from:to]}}}
	}
	for _, statistic := range []term.Term{transform.Mean(x), transform.Median(x)} {
		by := transform.By(statistic, k).Operands()[0].(term.FunctionTerm).Transform()
		newLearner := func() term.Learner { return check.Must(by.NewLearner([]term.Type{numbers, numbers})) }
		total := newLearner()
		check.Must(0, total.Learn(args(0, 10)))
		for _, part := range [][]term.Block{args(10, rows-10), args(rows-10, rows)} {
			sent, received := newLearner(), newLearner()
			check.Must(0, sent.Learn(part))
			check.Must(0, received.(encoding.BinaryUnmarshaler).UnmarshalBinary(check.Must(sent.(encoding.BinaryMarshaler).MarshalBinary())))
			check.Must(0, total.Merge(received))
		}
		got := term.Block{Type: numbers, Numbers: [][]float64{{0, 0}}}
		check.Must(0, check.Must(total.Finish()).Eval(got, args(0, 2)))
		check.Close(t, term.Name(statistic), got.Numbers[0], []float64{rows/2 - 1, rows / 2}, 1e-13)
	}
}

func TestAnUnseenGroupIsAnUnseenLevel(t *testing.T) {
	training := table(frame.Floats("x", []float64{1, 3, nan}), frame.Floats("z", []float64{1, 2, 3}), frame.Strings("g", []string{"north", "north", "void"}))
	later := table(frame.Floats("x", []float64{5, 5, 5}), frame.Floats("z", []float64{nan, 1, 1}), frame.Strings("g", []string{"south", "north", "North"}))
	mean := transform.By(transform.Mean(x), g)
	for _, f := range []term.Term{mean, transform.By(transform.Center(x), g), transform.Cut(mean, []float64{0, 9}), transform.AsNumeric(term.C(g, nil))} {
		design := reloaded(check.Must(modelcols.Learn(term.Sum(z, f), training)))
		check.Must(modelcols.Build(design, training)) // though one group has no value of x

		// The first row is dropped anyway, so it may have any group.
		_, err := modelcols.Build(design, reference.Chunked(later, 2))
		check.Mentions(t, err, "row 3", `unknown level "North"`, `did you mean "north"`)
		if _, ok := errors.AsType[*diag.UnknownError](err); !ok {
			t.Errorf("%v is not an UnknownError", err)
		}
		if rows := check.Must(modelcols.Build(design, later, modelcols.UnseenAsMissing())).Rows(); !slices.Equal(rows, []int{1}) {
			t.Errorf("%s keeps the rows %v", term.Name(f), rows)
		}
	}
}

func TestAsNumericOfColumns(t *testing.T) {
	for _, c := range []struct {
		column frame.Column
		want   []float64
	}{
		{frame.Bools("x", []bool{true, false}), []float64{1, 0}},
		{frame.Ints("x", []int{7, -2}), []float64{7, -2}},
		{frame.Strings("x", []string{" 1.5", "1e3", "-Inf", ""}).MissingIf(frame.Text("")), []float64{1.5, 1000, math.Inf(-1), nan}},
		{frame.Factor("x", []int32{2, -1, 0}, []string{"low", "mid", "high"}), []float64{3, nan, 1}},
		{frame.Factor("x", []int32{1, 0}, []string{"10", "20"}), []float64{20, 10}}, // where R gives 2 and 1
	} {
		check.Close(t, c.column.Kind().String(), check.Must(values(transform.AsNumeric(x), table(c.column))), c.want, 0)
	}
	declared := table(frame.Factor("x", []int32{2, 0}, []string{"low", "mid", "high"}))
	check.Close(t, "made anew", check.Must(values(transform.AsNumeric(term.C(x, nil)), declared)), []float64{2, 1}, 0)
}

// R would number the levels, and place the breaks, by the new data.
func TestPositionsAndBreaksAreKeptForNewData(t *testing.T) {
	f := term.Sum(transform.AsNumeric(term.C(x, nil)), transform.AsNumeric(transform.CutInto(x, 2)))
	design := reloaded(check.Must(modelcols.Learn(alone(f), table(frame.Floats("x", []float64{0, 7, 10})))))
	check.Close(t, "values", cellsOf(design, table(frame.Floats("x", []float64{7, 10}))), []float64{2, 2, 3, 2}, 0)
}

func TestRelevelKeepsTheRestOfTheOrderAndAnyCoding(t *testing.T) {
	data := table(frame.Factor("g", []int32{0, 1, 2}, []string{"low", "mid", "high"}))
	moved := term.Relevel(g, frame.Text("high"))
	for _, f := range []term.Term{moved, term.C(moved, contrasts.Helmert{}), term.Named("n", moved)} {
		if got := levelsOf(f, data, schema.Contrasts("g", contrasts.Effects{})); !slices.Equal(got, []string{"high", "low", "mid"}) {
			t.Errorf("%s has the levels %q", term.Name(f), got)
		}
	}
	// A design's factor has been moved already.
	design := check.Must(modelcols.Learn(term.Relevel(g, frame.Int(2)), data))
	if got := levelsOf(design.Formula(), data); !slices.Equal(got, []string{"mid", "low", "high"}) {
		t.Errorf("learned again, it has the levels %q", got)
	}
}

func TestInAndBind(t *testing.T) {
	data := table(frame.Floats("x", []float64{2, nan, 3}), frame.Strings("g", []string{"a", "b", "c"}))
	f := transform.Bind(transform.In(x, frame.Int(5), frame.Int(2)), transform.In(g, frame.Values("c", "b")...), transform.RawPoly(x, 2))
	design := reloaded(check.Must(modelcols.Learn(alone(f), data)))
	check.Close(t, "values", cellsOf(design, data), []float64{1, 0, 2, 4, nan, nan, nan, nan, 0, 1, 3, 9}, 0)
}

func TestTrapsOfRAreErrors(t *testing.T) {
	data := table(
		frame.Floats("x", []float64{1, 2, 2}),
		frame.Ints("k", []int{0, 1, 2}),
		frame.Ints("id", []int64{1 << 60, 1<<60 + 1, 0}),
		frame.Strings("g", []string{"7", "a", "a"}),
		frame.Factor("kids", []int32{0, 1, 2}, []string{"0", "1", "2+"}),
	)
	for _, c := range []struct {
		factor term.Term
		words  []string
	}{
		{transform.AsNumeric(g), []string{"row 2", `"a" is not a number`, "as.numeric(factor(x))"}},
		{transform.AsNumeric(term.Var("kids")), []string{"row 3", `"2+"`}},
		{transform.AsNumeric(term.C(g, nil, frame.Values("a", "a")...)), []string{"repeated"}},
		{transform.AsNumeric(term.C(k, nil, frame.Values("a")...)), []string{"is text"}},
		{term.Relevel(k, frame.Int(1)), []string{"ref=1", "quotes"}},
		{term.Relevel(g, frame.Text("A")), []string{`unknown level "A"`}},
		{transform.Bind(x, g), []string{"not text"}},
		{transform.In(k, frame.Text("1")), []string{"text cannot be compared"}},
		{transform.In(k, frame.Int(1), frame.Text("1")), []string{"mixes"}},
		{transform.In(k, frame.Value{}), []string{"isnan"}},
		{transform.In(term.Var("id"), frame.Int(1<<60)), []string{"2^53"}},
		{transform.Cut(x, []float64{1, 1, 2}), []string{"all differ"}},
		{transform.Cut(x, []float64{1, nan}), []string{"all differ"}},
		{transform.Cut(x, nil), []string{"two breaks"}},
		{transform.Cut(x, []float64{1, 2}, transform.CutLabels()), []string{"0 labels"}},
		{transform.Cut(g, []float64{1, 2}), []string{"not text"}},
		{transform.CutInto(x, 1), []string{"two intervals"}},
		{transform.CutInto(x, 1<<30), []string{"limit"}},
		{transform.By(transform.Standardize(x), g), []string{`group "7"`, "all the same"}},
		{transform.By(transform.Center(x), term.Var("id")), []string{"2^53"}},
		{transform.By(transform.Log(x), g), []string{"only center"}},
		{transform.By(transform.Mean(x)), []string{"needs a column"}},
		{transform.By(transform.Mean(x), term.Literal(frame.Text("g"))), []string{"not the constant"}},
		{transform.By(transform.Mean(x), nil), []string{"nil"}},
		{transform.AsNumeric(nil), []string{"nil"}},
	} {
		_, err := modelcols.ModelMatrix(c.factor, data)
		check.Mentions(t, err, c.words...)
	}
}

func BenchmarkCenterByGroup(b *testing.B) {
	const rows, groups = 1_000_000, 50_000
	xs, ids := make([]float64, rows), make([]int, rows)
	for i := range rows {
		xs[i] = math.Sin(float64(i))
		ids[i] = i * 7919 % groups
	}
	data := table(frame.Floats("x", xs), frame.Ints("k", ids))
	for b.Loop() {
		check.Must(values(transform.By(transform.Center(x), k), data))
	}
}
