package solve_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

// runApart fits as a cluster would: each row is gathered by a solver of its own,
// and every state and every pass goes through its encoding.
func runApart(config solve.Config, data *frame.Frame) fitted.Result {
	main := check.Must(solve.New(config))
	for !main.Done() {
		state := check.Must(main.MarshalBinary())
		total := main.NewPass()
		for i := range data.Len() {
			worker := check.Must(solve.New(config))
			check.Must(0, worker.UnmarshalBinary(state))
			gathered := check.Must(check.Must(worker.Gather(data.Slice(i, i+1))).MarshalBinary())
			part := main.NewPass()
			check.Must(0, part.UnmarshalBinary(gathered))
			check.Must(0, total.Merge(part))
		}
		check.Must(0, main.Advance(total))
	}
	return main.Result()
}

func summarize(r fitted.Result) []float64 {
	numbers := []float64{float64(r.Deviance), float64(r.LogLikelihood), float64(r.Dispersion), r.Parameter, float64(r.Iterations)}
	if r.NullDeviance != nil {
		numbers = append(numbers, float64(*r.NullDeviance))
	}
	return slices.Concat(numbers, r.Coef)
}

func TestEveryPhaseEncodesAndMerges(t *testing.T) {
	for name, c := range map[string]struct {
		formula, data string
		family        fit.Family
		link          fit.Link
	}{
		"refinement":       {"y ~ 0 + x", "y,x 1,1 3,2 2,4", fit.Gaussian{}, fit.Identity{}},
		"no scoring pass":  {"y ~ x + offset(o)", "y,x,o 1,1,0 3,2,1 2,4,-1 9,5,0", fit.Poisson{}, fit.Log{}},
		"negative weights": {"y ~ x", "y,x -3,1 -2,2 -2,3 -1,4 2,5 5,6", fit.Gaussian{}, fit.Log{}},
		"theta":            {"y ~ offset(o)", "y,o 0,0 9,1 1,2 14,0", fit.NegativeBinomial{}, fit.Log{}},
		"separation":       {"y ~ x", "y,x 0,0 1,1 0,1 0,0", fit.Binomial{}, fit.Logit{}},
		"seeking range":    {"y ~ 0 + x + offset(o)", "y,x,o 9,1,-10 1,-1,11 50,1,0", fit.Poisson{}, fit.Identity{}},
		"barrier":          {"y ~ x", "y,x 0,1 0,2 4,4 9,5", fit.Poisson{}, fit.Identity{}},
	} {
		t.Run(name, func(t *testing.T) {
			data := check.Must(csvframe.Read(strings.NewReader(strings.ReplaceAll(c.data, " ", "\n"))))
			design := check.Must(fit.NewFrame(check.Must(patsycompat.Parse(c.formula)), data, nil)).Design()
			config := solve.Config{Design: design, Family: c.family, Link: c.link}
			want := check.Must(check.Must(solve.New(config)).Run(data))
			got := runApart(config, data)
			check.Close(t, "the fit", summarize(got), summarize(want), 1e-6)
			if fmt.Sprint(got.Warnings) != fmt.Sprint(want.Warnings) {
				t.Errorf("got the warnings %v, want %v", got.Warnings, want.Warnings)
			}
		})
	}
}
