package modelcols_test

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/hugepage"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// poison is no cell of any output below: as a float it is a NaN, and as an index it is negative.
const poison = math.MaxUint64 - 1<<40

// poisonHeap leaves memory that is free and full of poison, for the next large
// outputs to be allocated from. It reports whether it has.
func poisonHeap() bool {
	runtime.KeepAlive(slices.Repeat([]uint64{poison}, 12<<20))
	runtime.GC()
	var advice hugepage.Advice
	probe := hugepage.Uncleared[float64](&advice, 1<<19)
	advice.Withdraw()
	poisoned := math.Float64bits(probe[len(probe)/2]) == poison
	runtime.GC()
	return poisoned
}

// Large outputs are allocated without being cleared, so a cell that is not
// written would hold whatever was in memory.
func TestEveryCellOfALargeOutputIsWritten(t *testing.T) {
	const rows = 800_000 // enough that even the codes are not cleared
	xs := generate(rows, func(i int) float64 { return []float64{0, 1, 2, 3, 4, 5, nan}[i%7] })
	levels := generate(rows, func(i int) int32 { return int32(i % 2) })
	data := check.Must(frame.New(frame.Floats("x", xs), frame.Factor("g", levels, []string{"a", "b"})))
	x, g := term.Var("x"), term.Var("g")
	design := check.Must(modelcols.Learn(term.Formula(x, term.Sum(g, term.Auxiliary("both", x, term.Group(g)))), data))

	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // so that the free memory is not given back
	if !poisonHeap() {
		t.Skip("the allocator did not reuse the memory")
	}
	dense := check.Must(modelcols.Build(design, data))
	starts, columns, values := check.Must(modelcols.BuildCSR(design, data)).Predictors.Raw()
	both := dense.Auxiliary[0].Factors
	next := 0
	for i, row := range dense.Rows() {
		level := levels[row]
		cells := 1 + int(level)
		denseRight := slices.Equal(dense.Predictors.RawRowView(i), []float64{1, float64(level)})
		sidesRight := dense.Response.At(i, 0) == xs[row] && both[0].Numbers[0][i] == xs[row] && both[1].Codes[i] == level
		sparseRight := starts[i] == next && slices.Equal(columns[next:next+cells], []int{0, 1}[:cells]) &&
			slices.Equal(values[next:next+cells], []float64{1, 1}[:cells])
		if !denseRight || !sidesRight || !sparseRight {
			t.Fatalf("row %d: dense %v, the rest %v, sparse %v", row, denseRight, sidesRight, sparseRight)
		}
		next += cells
	}
	if starts[dense.Len()] != next || len(values) != next {
		t.Errorf("%d cells are stored, want %d", len(values), next)
	}
	// The room that dropped rows left is never written, so it must be out of reach.
	if cap(dense.Predictors.RawMatrix().Data) != 2*dense.Len() || cap(both[0].Numbers[0]) != dense.Len() || cap(both[1].Codes) != dense.Len() {
		t.Error("an output has capacity beyond its rows")
	}
}

func TestAdviceOnHugePagesEndsWithTheCall(t *testing.T) {
	advised := func() int {
		mappings, err := os.ReadFile("/proc/self/smaps")
		if err != nil {
			t.Skip(err)
		}
		return strings.Count(string(mappings), " hg")
	}
	data := check.Must(frame.New(frame.Floats("x", slices.Repeat([]float64{1}, 300_000))))
	design := learn("x", data.Slice(0, 1))
	before := advised()
	check.Must(modelcols.Build(design, data))
	afterDense := advised()
	check.Must(modelcols.BuildCSC(design, data))
	if afterSparse := advised(); afterDense != before || afterSparse != before {
		t.Errorf("the advised mappings went from %d to %d and %d", before, afterDense, afterSparse)
	}
}
