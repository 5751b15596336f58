// Example fits a logistic regression in a Beam pipeline, and prints it.
//
//	go run ./example -runner prism
//
// Prism, the default, starts in this process. For a Flink or Spark job server,
// name that runner and give its -endpoint. For Dataflow, import its package.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/flink"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/spark"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/beamfit"
)

// Customer is a row. Its fields are the columns.
type Customer struct {
	Left   bool    `termwise:"left"`
	Plan   string  `termwise:"plan"`
	Months float64 `termwise:"months"`
	Calls  *int    `termwise:"calls"` // nil is missing
}

func init() {
	beamfit.Register[Customer]()
	register.Function2x0(simulate)
	register.Emitter1[Customer]()
	register.Function1x1(report)
}

// simulate stands in for a source such as textio or parquetio.
func simulate(customers int, emit func(Customer)) {
	random := rand.New(rand.NewPCG(1, 2))
	for range customers {
		plan := random.IntN(3)
		calls := random.IntN(6)
		c := Customer{Plan: []string{"basic", "plus", "pro"}[plan], Months: 1 + 59*random.Float64()}
		odds := math.Exp(0.5 - 0.4*float64(plan) + 0.3*float64(calls) - 0.8*math.Log(c.Months))
		c.Left = random.Float64() < odds/(1+odds)
		if random.IntN(50) > 0 {
			c.Calls = &calls
		}
		emit(c)
	}
}

// report runs on a worker, so on a cluster it prints to that worker's log.
// There you would write the saved model to a file.
func report(saved []byte) error {
	model, err := fit.LoadRegression(bytes.NewReader(saved))
	if err == nil {
		_, err = fmt.Println(model)
	}
	return err
}

func main() {
	runner := flag.String("runner", "prism", "the Beam runner")
	formula := flag.String("formula", "left ~ plan + center(calls) + log(months)", "the model")
	customers := flag.Int("rows", 100_000, "how many customers to simulate")
	flag.Parse()
	beam.Init()
	if err := run(*runner, *formula, *customers); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(runner, formula string, customers int) error {
	pipeline, s := beam.NewPipelineWithRoot()
	rows := beam.ParDo(s, simulate, beam.Create(s, customers))
	model, err := beamfit.GLM(s, formula, rows, fit.Binomial{}, beamfit.Robust(fit.HC1))
	if err != nil {
		return err
	}
	beam.ParDo0(s, report, model)
	_, err = beam.Run(context.Background(), runner, pipeline)
	return err
}
