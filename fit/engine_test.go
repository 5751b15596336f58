package fit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

// manyLevels returns factors g, h, A and B; region, in which g is nested; normal
// variables a and b; Unix times t, years, and a tiny and a huge variable; weights
// w; and responses y (normal), z (0 or 1) and k (a count).
func manyLevels(rows, gLevels, hLevels int, seed uint64) *frame.Frame {
	rng := rand.New(rand.NewPCG(seed, 1))
	var columns []frame.Column
	numbers := func(name string, value func(i int) float64) []float64 {
		values := make([]float64, rows)
		for i := range values {
			values[i] = value(i)
		}
		columns = append(columns, frame.Floats(name, values))
		return values
	}
	factor := func(name string, levels int, code func(i int) int) []int32 {
		codes, names := make([]int32, rows), make([]string, levels)
		for i := range codes {
			codes[i] = int32(code(i))
		}
		for level := range names {
			names[level] = fmt.Sprintf("%s%04d", name, level)
		}
		columns = append(columns, frame.Factor(name, codes, names))
		return codes
	}
	normal := func(int) float64 { return rng.NormFloat64() }
	g := factor("g", gLevels, func(i int) int { return i % gLevels })
	factor("region", (gLevels+3)/4, func(i int) int { return int(g[i]) / 4 })
	factor("h", hLevels, func(int) int { return rng.IntN(hLevels) })
	factor("A", 3, func(int) int { return rng.IntN(3) })
	factor("B", 3, func(int) int { return rng.IntN(3) })
	a := numbers("a", normal)
	numbers("b", normal)
	numbers("t", func(int) float64 { return 1.7e9 + float64(rng.IntN(100_000)) })
	numbers("year", func(int) float64 { return 1990 + float64(rng.IntN(30)) })
	numbers("tiny", func(int) float64 { return 1e-170 * rng.NormFloat64() })
	numbers("huge", func(int) float64 { return 1e100 * rng.NormFloat64() })
	numbers("w", func(i int) float64 { return float64(min(i%17, 3)) * rng.ExpFloat64() })

	signal := func(i int) float64 { return a[i]/2 + float64(g[i]%3)/4 }
	numbers("y", func(i int) float64 { return 100 + signal(i) + rng.NormFloat64() })
	numbers("z", func(i int) float64 { return distuv.Bernoulli{P: 1 / (1 + math.Exp(-signal(i))), Src: rng}.Rand() })
	numbers("k", func(i int) float64 { return distuv.Poisson{Lambda: 3 * math.Exp(signal(i)), Src: rng}.Rand() })
	return check.Must(frame.New(columns...))
}

// spelledOut returns a table with each column of a design as a variable of its
// own, and their sum. Nothing shows that those are mostly zero.
func spelledOut(predictors string, data *frame.Frame) (string, *frame.Frame) {
	x := check.Must(patsycompat.DMatrix(predictors, data))
	_, width := x.Dims()
	columns, names := slices.Clone(data.Columns()), []string{"0"}
	for j := range width {
		name := fmt.Sprint("column", j)
		columns = append(columns, frame.Floats(name, mat.Col(nil, j, x)))
		names = append(names, name)
	}
	return strings.Join(names, " + "), check.Must(frame.New(columns...))
}

// checkSameEstimates measures the gap between coefficients in standard errors.
func checkSameEstimates(t *testing.T, got, want *fit.Regression, tolerance float64) {
	t.Helper()
	check.CloseRatio(t, "standard errors", got.StdErr(), want.StdErr(), tolerance)
	check.CloseRatio(t, "deviance", []float64{got.Deviance()}, []float64{want.Deviance()}, tolerance)
	scaled := func(m *fit.Regression) []float64 {
		coef := m.Coef()
		for j, stderr := range want.StdErr() {
			coef[j] /= stderr
		}
		return coef
	}
	check.Close(t, "coefficients", scaled(got), scaled(want), tolerance)
}

// With so few rows, the columns that are spelled out go through the QR alone.
// The tolerances are what the QR loses.
func TestFactorsFitAsTheirColumnsDo(t *testing.T) {
	for seed, c := range []struct {
		predictors string
		aliased    int
		tolerance  float64
	}{
		{"a + g", 0, 1e-12},
		{"0 + g + huge", 0, 1e-12},
		{"g + tiny", 0, 1e-12}, // too small to square, so the pass is repeated
		{"g + h + t", 0, 1e-9},
		{"g + region + t", 9, 1e-9},
		{"region + g + t + I(t - 1700000000)", 10, 1e-9},
		{"C(g, Sum) + t", 0, 1e-9},
		{"g + year + I(year**2) + I(year**3)", 0, 1e-5},
		{"g + A*t + huge", 0, 1e-8},
	} {
		data := manyLevels(480, 40, 9, uint64(seed))
		columns, spelled := spelledOut(c.predictors, data)
		for _, model := range []struct {
			response string
			family   fit.Family
			options  []fit.Option
		}{
			{"y", fit.Gaussian{}, nil},
			{"y", fit.Gaussian{}, []fit.Option{weights("w"), fit.Robust(fit.HC1)}},
			{"k", fit.Poisson{}, []fit.Option{weights("w"), fit.Tolerance(1e-13)}},
		} {
			t.Run(model.response+" ~ "+c.predictors, func(t *testing.T) {
				got := check.Must(fit.GLM(parse(model.response+" ~ "+c.predictors), data, model.family, model.options...))
				want := check.Must(fit.GLM(parse(model.response+" ~ "+columns), spelled, model.family, model.options...))
				if aliased := len(got.Coef()) - got.Rank(); aliased != c.aliased {
					t.Errorf("%d columns are aliased, want %d", aliased, c.aliased)
				}
				checkSameEstimates(t, got, want, 10*c.tolerance)
			})
		}
	}
}

// Each of these few chunks has an accumulator to itself, and too few rows to leave the QR.
func TestNarrowDesignsFitAsInSmallChunks(t *testing.T) {
	const rows, chunkRows = 6000, 400
	data := manyLevels(rows, 4, 4, 1)
	var chunks []frame.Table
	for top := 0; top < rows; top += chunkRows {
		chunks = append(chunks, data.Slice(top, top+chunkRows))
	}
	for response, family := range map[string]fit.Family{"y": fit.Gaussian{}, "z": fit.Binomial{}} {
		f := parse(response + " ~ a*A*B + t + year")
		got := check.Must(fit.GLM(f, data, family, weights("w")))
		want := check.Must(fit.GLM(f, frame.SourceOf(chunks...), family, weights("w")))
		checkSameEstimates(t, got, want, 1e-9)
	}
}

func TestNoFitDependsOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	data := manyLevels(50_000, 130, 70, 2)
	for formula, family := range map[string]fit.Family{
		"y ~ t + g + h": fit.Gaussian{},
		"k ~ a + g":     fit.Poisson{},
		"z ~ a*A*B":     fit.Binomial{},
	} {
		var first []float64
		for _, cores := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(cores)
			m := check.Must(fit.GLM(parse(formula), data, family))
			got := slices.Concat(m.Coef(), m.StdErr(), []float64{m.Deviance()})
			if first == nil {
				first = got
			}
			if !slices.Equal(got, first) {
				t.Errorf("%s: %d cores give another fit", formula, cores)
			}
		}
	}
}

func TestTooManyColumnsSuggestFixedEffects(t *testing.T) {
	_, err := fit.OLS(parse("y ~ a + g"), manyLevels(4100, 4100, 2, 3))
	check.Mentions(t, err, "4101", "fe(")
}

func BenchmarkManyLevels(b *testing.B) {
	for _, c := range []struct {
		name, formula    string
		gLevels, hLevels int
		family           fit.Family
		option           fit.Option
	}{
		{"narrow", "y ~ a*b*A*B", 2, 2, fit.Gaussian{}, nil},
		{"logistic", "z ~ a*b*A*B", 2, 2, fit.Binomial{}, nil},
		{"poisson", "k ~ a + h + g", 200, 50, fit.Poisson{}, nil},
		{"thousand", "y ~ a + g", 1000, 2, fit.Gaussian{}, nil},
		{"HC3", "y ~ t + g", 1000, 2, fit.Gaussian{}, fit.Robust(fit.HC3)},
		{"sum", "y ~ a + C(g, Sum)", 1000, 2, fit.Gaussian{}, nil},
		{"crossed", "y ~ a + g + h", 1000, 1000, fit.Gaussian{}, nil},
		{"widest", "y ~ a + g", 3900, 2, fit.Gaussian{}, nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			data := manyLevels(1_000_000, c.gLevels, c.hLevels, 1)
			for b.Loop() {
				check.Must(fit.GLM(parse(c.formula), data, c.family, c.option)).StdErr()
			}
		})
	}
}
