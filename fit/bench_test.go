package fit_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// levelsTable has a million rows, with a factor g of the given levels and two ways of clustering.
func levelsTable(levels int) *frame.Frame {
	const n = 1_000_000
	random := rand.New(rand.NewPCG(1, 1))
	y, x := make([]float64, n), make([]float64, n)
	g, firm, year := make([]int, n), make([]int, n), make([]int, n)
	for i := range n {
		x[i] = random.NormFloat64()
		y[i] = x[i] + random.NormFloat64()
		g[i] = random.IntN(levels)
		firm[i] = random.IntN(50_000)
		year[i] = random.IntN(95)
	}
	return check.Must(frame.New(
		frame.Floats("y", y), frame.Floats("x", x), frame.Ints("g", g), frame.Ints("firm", firm), frame.Ints("year", year),
	))
}

func BenchmarkInferenceWithManyLevels(b *testing.B) {
	for _, levels := range []int{10, 1000, 3900} {
		b.Run(fmt.Sprint(levels), func(b *testing.B) {
			data := levelsTable(levels)
			ols := func(opts ...fit.Option) *fit.Regression {
				return check.Must(fit.OLS(parse("y ~ x + C(g)"), data, opts...))
			}
			m := ols()
			run := func(name string, job func()) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						job()
					}
				})
			}
			run("classical", func() { _ = ols().String() })
			run("HC1", func() { ols(fit.Robust(fit.HC1)).StdErr() })
			run("HC3", func() { ols(fit.Robust(fit.HC3)).StdErr() })
			run("clustered", func() { ols(clusterBy("firm")...).StdErr() })
			run("two-way", func() { ols(clusterBy("firm", "year")...).StdErr() })
			run("cov", func() { m.Cov() })
			run("predict", func() { check.Must(m.Predict(data)) })
			run("intervals", func() { check.Must(m.Predict(data, fit.ConfidenceInterval(0.95))) })
			run("diagnose", func() { check.Must(m.Diagnose(data)) })
		})
	}
}
