package main

import (
	"runtime"
	"slices"
	"sync"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/hugepage"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
)

// job is one line of the comparison. The peers' scripts know the same kinds.
type job struct {
	kind, formula string
	plain         bool // whether it counts towards the geometric mean
}

func jobs() []job {
	var all []job
	for _, formula := range []string{"a", "A", "a+A", "a:A", "A+B", "a:A:B", "A:B:C:D", "a*b*A*B", "a*b*c*A*B*C"} {
		all = append(all, job{"dense", formula, true})
	}
	return append(all,
		job{kind: "text", formula: "A+B"}, job{kind: "dense", formula: "bs(a, df=10) + center(b)*A"},
		job{kind: "sparse", formula: "a + G + A"}, job{kind: "row", formula: "a*b*A*B"},
		job{kind: "ols", formula: "y ~ a*b*A*B"}, job{kind: "logistic", formula: "won ~ a*b*A*B"})
}

// work does a job once, and returns the cells of its output if that is a dense matrix.
type work func() (cells int, err error)

// prepare returns the work of a job, which starts from the string. Only the
// encoder for single rows is made beforehand, as patsy's design is.
func (j job) prepare(data *frame.Frame) (_ work, err error) {
	if j.kind == "row" {
		return prepareRow(j.formula, data)
	}
	if j.kind == "text" {
		if data, err = asText(data); err != nil {
			return nil, err
		}
	}
	return func() (int, error) {
		f, err := patsycompat.Parse(j.formula)
		if err != nil {
			return 0, err
		}
		switch j.kind {
		case "sparse":
			design, err := modelcols.Learn(f, data)
			if err == nil {
				_, err = modelcols.BuildCSC(design, data)
			}
			return 0, err
		case "ols", "logistic":
			model, err := fit.GLM(f, data, map[string]fit.Family{"ols": fit.Gaussian{}, "logistic": fit.Binomial{}}[j.kind])
			if err == nil {
				model.StdErr()
			}
			return 0, err
		}
		m, err := modelcols.ModelMatrix(f, data)
		if err != nil {
			return 0, err
		}
		return rows * len(m.Names()), nil
	}, nil
}

func prepareRow(formula string, data *frame.Frame) (work, error) {
	design, err := patsycompat.IncrDBuilder(formula, data)
	if err != nil {
		return nil, err
	}
	encoder, err := modelcols.NewEncoder(design)
	if err != nil {
		return nil, err
	}
	dst := make([]float64, encoder.Layout().Width())
	values := map[string]frame.Value{"a": frame.Float(0.5), "b": frame.Float(1.5), "A": frame.Text("A0001"), "B": frame.Text("B0002")}
	var row []frame.Value
	for _, field := range encoder.Fields() {
		row = append(row, values[field.Name])
	}
	return func() (int, error) {
		_, err := encoder.Encode(dst, row)
		return 0, err
	}, nil
}

// fill is the least that a dense job can cost: allocating its output as the
// library does, and writing each cell once, on all cores.
func fill(cells int) work {
	return func() (int, error) {
		var wg sync.WaitGroup
		for part := range slices.Chunk(hugepage.Uncleared[float64](cells), cells/runtime.GOMAXPROCS(0)+1) {
			wg.Go(func() {
				for i := range part {
					part[i] = 1
				}
			})
		}
		wg.Wait()
		return cells, nil
	}
}
