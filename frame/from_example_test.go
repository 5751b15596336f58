package frame_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"log"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
)

func ExampleFromStructs() {
	type sale struct {
		Price  float64 `termwise:"price"`
		Region *string `termwise:"region"`
	}
	data, err := frame.FromStructs([]sale{
		{Price: 3, Region: new("north")},
		{Price: 4},
		{Price: 5, Region: new("south")},
	})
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

func ExampleFromTaggedStructs() {
	type order struct {
		Total  float64  `json:"total,omitempty"`
		Coupon string   `json:"-"`
		Items  []string `json:"items"`
	}
	data, err := frame.FromTaggedStructs([]order{{Total: 9.5}}, "json")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Names())
	_, err = data.Column("items")
	fmt.Println(err)
	// Output:
	// [total items]
	// column "items", row 1: a value of type []string is not a number, a Boolean or text; convert it first
}

func ExampleFromMaps() {
	decoder := json.NewDecoder(strings.NewReader(`[{"visits": 3, "city": "Oslo"}, {"visits": 5}]`))
	decoder.UseNumber() // keeps integers apart from floats
	var rows []map[string]any
	if err := decoder.Decode(&rows); err != nil {
		log.Fatal(err)
	}
	data, err := frame.FromMaps(rows)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range data.Columns() {
		fmt.Println(c.Name(), c.Kind(), c.At(0), c.At(1))
	}
	// Output:
	// city text Oslo NA
	// visits integer 3 5
}

func ExampleFromRecords() {
	data, err := frame.FromRecords([]string{"dose", "cured"}, [][]any{{1, false}, {2.5, nil}})
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range data.Columns() {
		fmt.Println(c.Name(), c.Kind(), c.At(0), c.At(1))
	}
	// Output:
	// dose float 1.0 2.5
	// cured boolean False NA
}

func ExampleFromMatrix() {
	data, err := frame.FromMatrix(mat.NewDense(2, 2, []float64{1, 2, 3, 4}), "y", "x")
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range data.Columns() {
		fmt.Println(c.Name(), c.Floats())
	}
	// Output:
	// y [1 3]
	// x [2 4]
}

func ExampleValueOf() {
	for _, v := range []any{uint8(7), new("north"), sql.NullFloat64{}} {
		value, err := frame.ValueOf(v)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(value.Kind(), value)
	}
	// Output:
	// integer 7
	// text north
	// unknown NA
}
