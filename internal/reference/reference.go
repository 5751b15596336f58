// Package reference gives tests the results of patsy and R on two made-up
// tables. The scripts in testdata record them.
package reference

import (
	"bytes"
	"embed"
	"encoding/json"
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

//go:embed testdata/*.csv testdata/*.json
var files embed.FS

// KeptRows is how many rows of the training table a recorded result covers.
const KeptRows = 8

// Must returns v, and panics on an error, which fails the test that called it.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func table(name string) *frame.Frame {
	return Must(csvframe.Read(bytes.NewReader(Must(files.ReadFile("testdata/" + name)))))
}

// Table returns the training table.
func Table() *frame.Frame { return table("table.csv") }

// New returns more rows like those of Table.
func New() *frame.Frame { return table("new.csv") }

var records = sync.OnceValue(func() map[string]map[string][]frame.Value {
	var all map[string]map[string][]frame.Value
	for _, name := range []string{"patsy.json", "r.json"} {
		Must(0, json.Unmarshal(Must(files.ReadFile("testdata/"+name)), &all))
	}
	return all
})

// Formulas returns the formulas that patsy's matrices were recorded for.
func Formulas() []string {
	var formulas []string
	for name, record := range records() {
		if record["names"] != nil {
			formulas = append(formulas, name)
		}
	}
	slices.Sort(formulas)
	return formulas
}

// Numbers returns a field of a record. A matrix is given row by row.
func Numbers(record, field string) []float64 {
	var numbers []float64
	for _, v := range records()[record][field] {
		numbers = append(numbers, v.Float())
	}
	if numbers == nil {
		panic("nothing is recorded for " + record + ", " + field)
	}
	return numbers
}

// Names returns patsy's column names for a formula.
func Names(formula string) []string {
	var names []string
	for _, v := range records()[formula]["names"] {
		names = append(names, v.String())
	}
	return names
}

// CheckMatrix learns a term from Table, and compares its columns there and on
// New with a record. It returns the columns' names.
func CheckMatrix(t testing.TB, record string, f term.Term) []string {
	t.Helper()
	trained, err := modelcols.ModelMatrix(f, Table())
	if err != nil {
		t.Fatalf("%s: %v", record, err)
	}
	fresh, err := modelcols.Build(trained.Design(), New())
	if err != nil {
		t.Fatalf("%s on new data: %v", record, err)
	}
	got := slices.Concat(trained.RawMatrix().Data[:KeptRows*len(trained.Names())], fresh.Predictors.RawMatrix().Data)
	Close(t, record, got, Numbers(record, "values"), 1e-11)
	return trained.Names()
}

// Close fails unless each value is within a tolerance of the one wanted,
// relative to that or to 1, whichever is larger. NaN matches NaN.
func Close(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	compare(t, what, got, want, tolerance, 1)
}

// CloseRatio is Close with a tolerance that is relative however small the value.
func CloseRatio(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	compare(t, what, got, want, tolerance, 0)
}

func compare(t testing.TB, what string, got, want []float64, tolerance, floor float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%s: got %d values, want %d", what, len(got), len(want))
		return
	}
	for i, w := range want {
		near := !math.IsInf(w, 0) && math.Abs(got[i]-w) <= tolerance*max(math.Abs(w), floor)
		if !near && got[i] != w && !(math.IsNaN(w) && math.IsNaN(got[i])) {
			t.Errorf("%s: value %d is %v, want %v", what, i, got[i], w)
			return
		}
	}
}

// Mentions fails unless err is an error whose message has each of the words.
func Mentions(t testing.TB, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got the error %v, want one that mentions %q", err, word)
			return
		}
	}
}

// Chunked returns a table as a source of chunks of the given number of rows.
func Chunked(table *frame.Frame, rows int) frame.Source {
	var chunks []frame.Table
	for from := 0; from < table.Len(); from += rows {
		chunks = append(chunks, table.Slice(from, min(from+rows, table.Len())))
	}
	return frame.SourceOf(chunks...)
}

// NoAllocations fails if f allocates once it is warm. The race detector makes
// pools forget, so under it this checks nothing.
func NoAllocations(t *testing.T, f func()) {
	t.Helper()
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		return
	}
	if n := testing.AllocsPerRun(100, f); n != 0 {
		t.Errorf("got %v allocations a call, want none", n)
	}
}
