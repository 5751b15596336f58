// Package reference gives tests the results of patsy and R on two made-up
// tables. The scripts in testdata record them.
package reference

import (
	"bytes"
	"embed"
	"encoding/json"
	"slices"
	"sync"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

//go:embed testdata/*.csv testdata/*.json
var files embed.FS

// KeptRows is how many rows of the training table a recorded result covers.
const KeptRows = 8

func table(name string) *frame.Frame {
	return check.Must(csvframe.Read(bytes.NewReader(check.Must(files.ReadFile("testdata/" + name)))))
}

// Table returns the training table.
func Table() *frame.Frame { return table("table.csv") }

// New returns more rows like those of Table.
func New() *frame.Frame { return table("new.csv") }

var records = sync.OnceValue(func() map[string]map[string][]frame.Value {
	var all map[string]map[string][]frame.Value
	for _, name := range []string{"patsy.json", "r.json"} {
		check.Must(0, json.Unmarshal(check.Must(files.ReadFile("testdata/"+name)), &all))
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
	check.Close(t, record, got, Numbers(record, "values"), 1e-11)
	return trained.Names()
}

// Chunked returns a table as a source of chunks of the given number of rows.
func Chunked(table *frame.Frame, rows int) frame.Source {
	var chunks []frame.Table
	for from := 0; from < table.Len(); from += rows {
		chunks = append(chunks, table.Slice(from, min(from+rows, table.Len())))
	}
	return frame.SourceOf(chunks...)
}
