package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
)

// absorbJobs name their effects after a bar, as fixest does.
func absorbJobs() []job {
	return []job{
		{kind: "absorb", formula: "y ~ x + z | worker + firm + period", table: panel, prepare: absorbed(fit.Gaussian{})},
		{kind: "absorb-poisson", formula: "count ~ x + z | worker + firm + period", table: panel, prepare: absorbed(fit.Poisson{})},
		{kind: "absorb", formula: "y ~ x + z | worker + chain + period", table: panel, prepare: absorbed(fit.Gaussian{})},
	}
}

// absorbed goes from the formula's string to the coefficient table.
func absorbed(family fit.Family) preparer {
	return func(j job, _ string) (work, error) {
		data := j.table.data()
		return func() (int, error) {
			f, err := absorb.Parse(j.formula)
			if err != nil {
				return 0, err
			}
			model, err := absorb.GLM(f, data, family)
			if err != nil {
				return 0, err
			}
			if !model.Converged() {
				return 0, fmt.Errorf("%v did not converge", j)
			}
			model.CoefTable(0.95)
			return 0, nil
		}, nil
	}
}

// panel has 50,000 workers in 95 periods, with integer ids. A row's firm is one of 1,000
// at random. Its chain is a firm near the worker's own, so that those are weakly connected.
var panel = &table{name: "panel", data: sync.OnceValue(func() *frame.Frame {
	const workers, firms, periods = 50_000, 1000, 95
	random := rand.New(rand.NewPCG(5, 6))
	effects := generate(func(int) float64 { return 0.3 * random.NormFloat64() })
	worker := generate(func(int) int { return random.IntN(workers) })
	firm := generate(func(int) int { return random.IntN(firms) })
	chain := generate(func(i int) int { return worker[i]/8 + random.IntN(21) })
	period := generate(func(int) int { return random.IntN(periods) })
	shift := generate(func(i int) float64 {
		return effects[worker[i]] + effects[workers+firm[i]] + effects[workers+firms+period[i]]
	})
	x := generate(func(i int) float64 { return shift[i] + random.NormFloat64() })
	z := generate(func(int) float64 { return random.NormFloat64() })
	linear := func(i int) float64 { return 0.3*x[i] - 0.2*z[i] + shift[i] }
	y := generate(func(i int) float64 { return linear(i) + random.NormFloat64() })
	count := generate(func(i int) float64 { return distuv.Poisson{Lambda: math.Exp(linear(i)), Src: random}.Rand() })
	return newFrame(frame.Floats("y", y), frame.Floats("count", count), frame.Floats("x", x), frame.Floats("z", z),
		frame.Ints("worker", worker), frame.Ints("firm", firm), frame.Ints("chain", chain), frame.Ints("period", period))
})}
