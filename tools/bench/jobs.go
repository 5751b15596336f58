package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/hugepage"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
)

// job is one line of the comparison.
type job struct {
	kind    string // the peers' scripts know the same kinds
	formula string
	table   *table
	prepare preparer

	plain           bool // whether it counts towards the geometric mean
	tiny            bool // whether one call is too short to time
	separateProcess bool // whether its memory is not the benchmark's own
}

// preparer does what is not timed, with any files in folder, and returns what is.
type preparer func(j job, folder string) (work, error)

// work does a job once, and returns the cells of its output if that is a dense matrix.
type work func() (cells int, err error)

func (j job) String() string { return j.kind + " " + j.formula }

// calls returns how many calls make one run.
func (j job) calls() int {
	if j.tiny {
		return 100_000
	}
	return 1
}

func jobs() []job {
	var all []job
	for _, formula := range []string{"a", "A", "a+A", "a:A", "A+B", "a:A:B", "A:B:C:D", "a*b*A*B", "a*b*c*A*B*C"} {
		all = append(all, job{kind: "dense", formula: formula, table: general, prepare: dense, plain: true})
	}
	return slices.Concat(all, []job{
		{kind: "text", formula: "A+B", table: general, prepare: denseFromText},
		{kind: "dense", formula: "bs(a, df=10) + center(b)*A", table: general, prepare: dense},
		{kind: "sparse", formula: "a + G + A", table: general, prepare: sparse},
		{kind: "row", formula: "a*b*A*B", table: general, prepare: oneRow, tiny: true},
		{kind: "ols", formula: "y ~ a*b*A*B", table: general, prepare: glm(fit.Gaussian{})},
		{kind: "logistic", formula: "z ~ a*b*A*B", table: general, prepare: glm(fit.Binomial{})},
		{kind: "sparse-ols", formula: "y ~ a + G", table: general, prepare: glm(fit.Gaussian{})},
		{kind: "sparse-ols", formula: "y ~ a + H", table: general, prepare: glm(fit.Gaussian{})},
		{kind: "sparse-poisson", formula: "k ~ a + S + M", table: general, prepare: glm(fit.Poisson{})},
		{kind: "command", formula: "y ~ a*b*A*B", table: file, prepare: command("gaussian"), separateProcess: true},
		{kind: "command", formula: "z ~ a*b*A*B", table: file, prepare: command("binomial"), separateProcess: true},
	}, absorbJobs(), mixedJobs())
}

func dense(j job, _ string) (work, error) { return denseOn(j.formula, j.table.data()), nil }

func denseFromText(j job, _ string) (work, error) {
	return denseOn(j.formula, asText(j.table.data(), "A", "B")), nil
}

func denseOn(formula string, data *frame.Frame) work {
	return func() (int, error) {
		m, err := patsycompat.DMatrix(formula, data)
		if err != nil {
			return 0, err
		}
		rows, columns := m.Dims()
		return rows * columns, nil
	}
}

func sparse(j job, _ string) (work, error) {
	data := j.table.data()
	return func() (int, error) {
		design, err := patsycompat.IncrDBuilder(j.formula, data)
		if err != nil {
			return 0, err
		}
		_, err = modelcols.BuildCSC(design, data)
		return 0, err
	}, nil
}

// oneRow codes a row by a design that is learned beforehand, as patsy's is.
func oneRow(j job, _ string) (work, error) {
	design, err := patsycompat.IncrDBuilder(j.formula, j.table.data())
	if err != nil {
		return nil, err
	}
	encoder, err := modelcols.NewEncoder(design)
	if err != nil {
		return nil, err
	}
	values := map[string]frame.Value{
		"a": frame.Float(0.5),
		"b": frame.Float(1.5),
		"A": frame.Text("A0001"),
		"B": frame.Text("B0002"),
	}
	var row []frame.Value
	for _, field := range encoder.Fields() {
		row = append(row, values[field.Name])
	}
	dst := make([]float64, encoder.Layout().Width())
	return func() (int, error) {
		_, err := encoder.Encode(dst, row)
		return 0, err
	}, nil
}

// glm goes from the formula's string to the standard errors.
func glm(family fit.Family) preparer {
	return func(j job, _ string) (work, error) {
		data := j.table.data()
		return func() (int, error) {
			f, err := patsycompat.Parse(j.formula)
			if err != nil {
				return 0, err
			}
			model, err := fit.GLM(f, data, family)
			if err != nil {
				return 0, err
			}
			model.StdErr()
			return 0, nil
		}, nil
	}
}

// command runs "termwise fit" on the table as a CSV file, from the start of its process to the end.
func command(family string) preparer {
	return func(j job, folder string) (work, error) {
		path, err := j.table.writeCSV(folder)
		if err != nil {
			return nil, err
		}
		program := filepath.Join(folder, "termwise.exe")
		build := exec.Command("go", "build", "-o", program, "github.com/termwise/termwise/cmd/termwise")
		if err := runQuietly(build); err != nil {
			return nil, err
		}
		return func() (int, error) {
			return 0, runQuietly(exec.Command(program, "fit", "--family", family, j.formula, path))
		}, nil
	}
}

// runQuietly shows the output of cmd only if it fails.
func runQuietly(cmd *exec.Cmd) error {
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%v: %w\n%s", cmd, err, output)
	}
	return nil
}

// fill is the least that a dense job can cost: allocating its output as the
// library does, and writing each cell once, on all cores.
func fill(cells int) work {
	return func() (int, error) {
		var advice hugepage.Advice
		defer advice.Withdraw()
		output := hugepage.Uncleared[float64](&advice, cells)
		var wg sync.WaitGroup
		for part := range slices.Chunk(output, cells/runtime.GOMAXPROCS(0)+1) {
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
