package beamfit_test

import (
	"bytes"
	"context"
	"fmt"
	"log"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	//lint:ignore SA1019 Unlike Prism, it opens no port.
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/beamfit"
)

// Sale is a row. Its fields are the columns.
type Sale struct {
	Units int     `termwise:"units"`
	Price float64 `termwise:"price"`
	Shop  string  `termwise:"shop"`
}

func init() {
	beamfit.Register[Sale]()
	register.Function1x1(report)
}

// report runs on a worker. On a cluster, it would write the bytes to a file.
func report(saved []byte) error {
	model, err := fit.LoadRegression(bytes.NewReader(saved))
	if err != nil {
		return err
	}
	fmt.Print(model.CoefTable(0.95))
	return nil
}

func ExampleGLM() {
	// A program calls beam.Init first.
	pipeline, s := beam.NewPipelineWithRoot()
	sales := beam.CreateList(s, []Sale{
		{31, 2, "north"}, {22, 3, "north"}, {12, 5, "north"},
		{48, 2, "south"}, {25, 4, "south"}, {14, 6, "south"},
	})
	model, err := beamfit.GLM(s, "units ~ log(price) + shop", sales, fit.Poisson{})
	if err != nil {
		log.Fatal(err)
	}
	beam.ParDo0(s, report, model)
	if _, err := beam.Run(context.Background(), "direct", pipeline); err != nil {
		log.Fatal(err)
	}
	// Output:
	//                Estimate  Std. error      z         p  Lower 95%  Upper 95%
	// Intercept       4.19058    0.234886  17.84   3.4e-71    3.73022    4.65095
	// shop[T.south]  0.415185    0.164668   2.52    0.0117  0.0924405   0.737929
	// log(price)     -1.04907    0.200386  -5.24  1.65e-07   -1.44182  -0.656318
}
