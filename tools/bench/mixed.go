package main

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
)

func mixedJobs() []job {
	return []job{
		{kind: "mixed", formula: "y ~ service + dept + (1 | s) + (1 | d)", table: fromLme4("InstEval"), prepare: mixedModel(nil)},
		{kind: "mixed", formula: "y ~ x + (x | g)", table: slopes, prepare: mixedModel(nil)},
		{
			kind:    "mixed-logistic",
			formula: "r2 ~ Anger + Gender + btype + situ + (1 | id) + (1 | item)",
			table:   fromLme4("VerbAgg"),
			prepare: mixedModel(fit.Binomial{}),
		},
	}
}

// mixedModel goes from the formula's string to the coefficient table. A nil
// family is a linear model.
func mixedModel(family fit.Family) preparer {
	return func(j job, _ string) (work, error) {
		data := j.table.data()
		return func() (int, error) {
			f, err := mixed.Parse(j.formula)
			if err != nil {
				return 0, err
			}
			var model *mixed.Model
			if family == nil {
				model, err = mixed.Linear(f, data)
			} else {
				model, err = mixed.GLM(f, data, family)
			}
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

// slopes has 50,000 groups, each with its own intercept and slope.
var slopes = &table{name: "slopes", data: sync.OnceValue(func() *frame.Frame {
	const groups = 50_000
	random := rand.New(rand.NewPCG(3, 4))
	intercepts, gradients := make([]float64, groups), make([]float64, groups)
	for g := range groups {
		intercepts[g] = 1 + random.NormFloat64()
		gradients[g] = 0.2*intercepts[g] + 0.5*random.NormFloat64()
	}
	g := generate(func(int) int32 { return random.Int32N(groups) })
	x := generate(func(int) float64 { return random.NormFloat64() })
	y := generate(func(i int) float64 { return intercepts[g[i]] + gradients[g[i]]*x[i] + random.NormFloat64() })
	return newFrame(frame.Floats("y", y), frame.Floats("x", x), frame.Factor("g", g, levelNames("g", groups)))
})}

// fromLme4 returns one of lme4's data sets, which is nil if R cannot give it.
func fromLme4(name string) *table {
	// Each level gets a letter before it, so that it is read back as one.
	const script = `d <- lme4::%s; ` +
		`d[] <- lapply(d, function(x) if (is.factor(x)) sprintf("L%%04d", as.integer(x)) else x); ` +
		`write.csv(d, row.names = FALSE)`
	return &table{name: name, data: sync.OnceValue(func() *frame.Frame {
		text, err := exec.Command(*rscript, "-e", fmt.Sprintf(script, name)).Output()
		if err != nil {
			return nil
		}
		data, err := csvframe.Read(bytes.NewReader(text))
		if err != nil {
			return nil
		}
		return withFactors(data)
	})}
}

// withFactors returns a table of fromLme4 with its text as factors, which R has too.
func withFactors(data *frame.Frame) *frame.Frame {
	columns := data.Columns()
	for j, column := range columns {
		if !column.Kind().IsText() {
			continue
		}
		codes := make([]int32, column.Len())
		for i := range codes {
			level, _ := strconv.Atoi(strings.TrimPrefix(column.At(i).String(), "L"))
			codes[i] = int32(level - 1)
		}
		columns[j] = frame.Factor(column.Name(), codes, levelNames(column.Name(), slices.Max(codes)+1))
	}
	return newFrame(columns...)
}
