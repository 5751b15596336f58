package absorb_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/term"
)

// workersAndFirms has 20 rows for each worker. A row's firm is drawn at random, and its
// chain is a firm near the worker's own.
func workersAndFirms(rows, firms int) *frame.Frame {
	r := rand.New(rand.NewPCG(7, 8))
	worker := column(rows, func(int) int { return r.IntN(rows / 20) })
	firm := column(rows, func(int) int { return r.IntN(firms) })
	x := column(rows, func(int) float64 { return r.NormFloat64() })
	linear := func(i int) float64 {
		return 0.3*x[i] + 0.5*math.Sin(float64(worker[i])) + 0.5*math.Sin(float64(firm[i]))
	}
	return check.Must(frame.New(
		frame.Ints("worker", worker), frame.Ints("firm", firm), frame.Floats("x", x),
		frame.Ints("chain", column(rows, func(i int) int { return worker[i]/8 + r.IntN(21) })),
		frame.Ints("period", column(rows, func(int) int { return r.IntN(95) })),
		frame.Floats("z", column(rows, func(int) float64 { return r.NormFloat64() })),
		frame.Floats("y", column(rows, func(i int) float64 { return linear(i) + r.NormFloat64() })),
		frame.Floats("count", column(rows, func(i int) float64 { return distuv.Poisson{Lambda: math.Exp(linear(i)), Src: r}.Rand() })),
	))
}

// Run it alone under GNU time, for the peak memory of 500,000 workers and 50,000 firms.
// The table takes 640 MB of that.
func BenchmarkTenMillionRows(b *testing.B) {
	data := workersAndFirms(10_000_000, 50_000)
	for _, firm := range []string{"firm", "chain"} {
		b.Run(firm, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				absorbed("y ~ x + z | worker + period + "+firm, data, fit.Gaussian{}, fit.Cluster(term.Var(firm)))
			}
		})
	}
}

func BenchmarkAMillionRows(b *testing.B) {
	data := workersAndFirms(1_000_000, 1000)
	for _, c := range []struct {
		name, formula string
		family        fit.Family
		option        fit.Option
	}{
		{"random", "y ~ x + z | worker + firm + period", fit.Gaussian{}, nil},
		{"chain", "y ~ x + z | worker + chain + period", fit.Gaussian{}, nil},
		{"poisson", "count ~ x + z | worker + firm + period", fit.Poisson{}, nil},
		{"clustered", "y ~ x + z | worker + firm + period", fit.Gaussian{}, fit.Cluster(term.Var("firm"))},
		{"slopes", "y ~ x + fe(worker)*z + fe(firm) + fe(period)", fit.Gaussian{}, nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if m := absorbed(c.formula, data, c.family, c.option); !m.Converged() {
					b.Fatal(m.Warnings())
				}
			}
		})
	}
}
