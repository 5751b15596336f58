package frame_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

func checkTable(t *testing.T, table *frame.Frame, err error, want string) {
	t.Helper()
	var columns []string
	for _, c := range table.Columns() {
		columns = append(columns, c.Name()+" "+texts(c))
	}
	if got := strings.Join(columns, "; "); got != want || err != nil {
		t.Errorf("got %q and %v, want %q", got, err, want)
	}
}

type (
	grams   uint16
	Address struct{ City string }
	secret  struct{ Key string }
	bird    struct {
		Mass   grams `termwise:"mass"`
		Length *float32
		Ringed sql.NullBool
		Note   sql.Null[string]
		Seen   time.Time `termwise:"-"`
		*Address
		secret `termwise:"-"`
		hidden int
	}
)

func TestFromStructs(t *testing.T) {
	table, err := frame.FromStructs([]*bird{
		{Mass: 3, Length: new(float32(1.5)), Ringed: sql.NullBool{Valid: true}, Address: &Address{"Oslo"}, secret: secret{"k"}, hidden: 1}, {}, nil,
	})
	checkTable(t, table, err, "mass integer: 3 0 NA; Length float: 1.5 NA NA; Ringed boolean: False NA NA; Note text: NA NA NA; City text: Oslo NA NA")

	_, err = frame.FromStructs([]struct{ At time.Time }{{}})
	check.Mentions(t, err, `"At", row 1`, "time.Time")
	_, err = frame.FromStructs([]struct{ ID uint64 }{{1}, {math.MaxUint64}})
	check.Mentions(t, err, "row 2", "int64")
	_, err = frame.FromStructs([]int{1})
	check.Mentions(t, err, "not a struct")
}

func TestFromMapsRecordsAndMatrices(t *testing.T) {
	table, err := frame.FromMaps([]map[string]any{{"x": json.Number("1"), "g": "a", "id": json.Number("9007199254740993")}, {"x": 2.5, "g": nil}})
	checkTable(t, table, err, "g text: a NA; id integer: 9007199254740993 NA; x float: 1.0 2.5")
	table, err = frame.FromMaps([]map[string]float64{{"x": 1}, {}})
	checkTable(t, table, err, "x float: 1.0 NA")
	table, err = frame.FromRecords([]string{"b", "a"}, [][]any{{true, []byte("p")}, {nil, frame.Text("q")}})
	checkTable(t, table, err, "b boolean: True NA; a text: p q")
	table, err = frame.FromMatrix(mat.NewDense(2, 2, []float64{1, 2, 3, math.NaN()}), "u", "v")
	checkTable(t, table, err, "u float: 1.0 3.0; v float: 2.0 NA")

	_, err = frame.FromRecords([]string{"x"}, [][]any{{1}, {1, 2}})
	check.Mentions(t, err, "row 2", "2 values")
	_, err = frame.FromRecords([]string{"x"}, [][]any{{1}, {"one"}})
	check.Mentions(t, err, `"x", row 2`, "text")
	_, err = frame.FromMatrix(mat.NewDense(1, 2, nil), "u")
	check.Mentions(t, err, "1 names")
}

func ExampleFromStructs() {
	type sale struct {
		Price  float64 `termwise:"price"`
		Region *string `termwise:"region"`
	}
	data, err := frame.FromStructs([]sale{{3, new("north")}, {4, nil}, {5, new("south")}})
	if err != nil {
		log.Fatal(err)
	}
	m, err := patsycompat.DMatrix("0 + region + price", data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Names(), m.RawMatrix().Data)
	// Output: [region[north] region[south] price] [1 0 3 0 1 5]
}
