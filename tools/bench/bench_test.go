package main

import (
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

// run benchmarks w. Unless it is tiny, memory is returned to the system before each call.
func run(b *testing.B, name string, tiny bool, w work) {
	b.Run(name, func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if !tiny {
				b.StopTimer()
				debug.FreeOSMemory()
				b.StartTimer()
			}
			if _, err := w(); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// BenchmarkJobs runs each job and, after a dense one, the mere filling of its output.
func BenchmarkJobs(b *testing.B) {
	for _, j := range jobs() {
		b.Run(j.String(), func(b *testing.B) {
			if j.table.data() == nil {
				b.Skip("the data need R and lme4")
			}
			w := check.Must(j.prepare(j, b.TempDir()))
			run(b, j.kind, j.tiny, w)
			if cells := check.Must(w()); cells > 0 {
				run(b, "fill", false, fill(cells))
			}
		})
	}
}

// BenchmarkScale shows that time and memory grow in proportion to terms and to levels.
func BenchmarkScale(b *testing.B) {
	for _, n := range []int{1_000, 10_000} {
		names := make([]string, n)
		columns := make([]frame.Column, n)
		for i := range n {
			names[i] = fmt.Sprint("v", i)
			columns[i] = frame.Floats(names[i], make([]float64, 100))
		}
		data := newFrame(columns...)
		formula := strings.Join(names, " + ")
		run(b, fmt.Sprint(n, " terms"), false, func() (int, error) {
			m, err := patsycompat.DMatrix(formula, data)
			return len(m.Names()), err
		})
	}
	for _, n := range []int{100_000, 1_000_000} {
		ids := make([]string, n)
		for i, id := range rand.New(rand.NewPCG(1, 2)).Perm(n) {
			ids[i] = fmt.Sprint("id", id)
		}
		data := check.Must(frame.New(frame.Strings("g", ids)))
		run(b, fmt.Sprint(n, " levels"), false, func() (int, error) {
			design, err := patsycompat.IncrDBuilder("C(g, Sum)", data)
			return len(design.Predictors().Names()), err
		})
	}
}
