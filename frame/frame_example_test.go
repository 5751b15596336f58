package frame_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
)

func ExampleNew() {
	data, err := frame.New(
		frame.Ints("age", []int{31, -999, 45}).MissingIf(frame.Int(-999)),
		frame.Factor("dose", []int32{1, 0, -1}, []string{"low", "high"}),
	)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range data.Columns() {
		fmt.Println(c.Name(), c.Kind(), c.At(0), c.At(1), c.At(2))
	}
	// Output:
	// age integer 31 NA 45
	// dose factor high low NA
}

// series is a table type of a user's own.
type series []float64

func (s series) Names() []string { return []string{"value"} }
func (s series) Len() int        { return len(s) }

func (s series) Column(name string) (frame.Column, error) {
	if name != "value" {
		return frame.Column{}, diag.Unknown("column", name, s.Names())
	}
	return frame.Floats(name, s), nil
}

func ExampleSourceOf() {
	m, err := patsycompat.DMatrix("0 + center(value)", frame.SourceOf(series{1, 2}, series{6}))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.RawMatrix().Data)
	// Output: [-2 -1 3]
}
