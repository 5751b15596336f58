package frame_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

// checkTable compares each column's name, kind and values.
func checkTable(t *testing.T, table *frame.Frame, want ...string) {
	t.Helper()
	var got []string
	for _, c := range table.Columns() {
		got = append(got, c.Name()+" "+describe(c))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFromMaps(t *testing.T) {
	table := check.Must(frame.FromMaps([]map[string]any{
		{"x": json.Number("1"), "g": "a", "id": json.Number("9007199254740993")},
		{"x": 2.5, "g": nil},
	}))
	checkTable(t, table, "g text: a NA", "id integer: 9007199254740993 NA", "x float: 1.0 2.5")
	checkTable(t, check.Must(frame.FromMaps([]map[string]float64{{"x": 1}, {}})), "x float: 1.0 NA")

	_, err := frame.FromMaps([]map[string]json.Number{{"n": "99999999999999999999"}})
	check.Mentions(t, err, "the range of int64")
	_, err = frame.FromMaps([]map[string]json.Number{{"n": "1e999"}})
	check.Mentions(t, err, "that a float64 can hold")
}

func TestFromRecords(t *testing.T) {
	table := check.Must(frame.FromRecords([]string{"b", "a"}, [][]any{{true, []byte("p")}, {nil, frame.Text("q")}}))
	checkTable(t, table, "b boolean: True NA", "a text: p q")

	_, err := frame.FromRecords([]string{"x"}, [][]any{{1}, {1, 2}})
	check.Mentions(t, err, "row 2", "2 values")
	_, err = frame.FromRecords([]string{"x"}, [][]any{{1}, {"one"}})
	check.Mentions(t, err, `"x", row 2`, "text")
}

func TestFromMatrix(t *testing.T) {
	table := check.Must(frame.FromMatrix(mat.NewDense(2, 2, []float64{1, 2, 3, math.NaN()}), "u", "v"))
	checkTable(t, table, "u float: 1.0 3.0", "v float: 2.0 NA")

	_, err := frame.FromMatrix(mat.NewDense(1, 2, nil), "u")
	check.Mentions(t, err, "1 names")
	_, err = frame.FromMatrix((*mat.Dense)(nil))
	check.Mentions(t, err, "matrix is nil")
}
