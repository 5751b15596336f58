package csvframe_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"os"
	"strings"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
)

func ExampleRead() {
	const saved = "Harvest\r\n\r\nplot;yield;watered\r\n07;1.234,5;TRUE\r\n12;#N/A;FALSE\r\n"
	data, err := csvframe.Read(strings.NewReader(saved))
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range data.Columns() {
		fmt.Println(c.Name(), c.Kind(), c.At(0), c.At(1))
	}
	for _, w := range data.Warnings() {
		fmt.Println(w)
	}
	// Output:
	// plot text 07 12
	// yield float 1234.5 NA
	// watered boolean True False
	// line 3 was taken for the header, and those above it for a title; set the skip option if that is wrong
	// the column "plot" was read as text, so as levels, since numbers such as "07" have a leading zero; set the kind option to integer if they are numbers, or to text if they are codes
}

func ExampleOpen() {
	src, err := csvframe.Open("../../examples/penguins.csv")
	if err != nil {
		log.Fatal(err)
	}
	for chunk, err := range src.Chunks([]frame.Field{{Name: "species"}, {Name: "year"}}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(chunk.Names(), chunk.Len())
	}
	// Output: [species year] 344
}

func ExampleError() {
	const saved = "plot;yield\na;1,234\n"
	_, err := csvframe.Read(strings.NewReader(saved))
	if e, ok := errors.AsType[*csvframe.Error](err); ok {
		fmt.Println(e)
		fmt.Println(e.Options)
	}

	data, err := csvframe.Read(strings.NewReader(saved), csvframe.Decimal(','))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Columns()[1].Floats())
	// Output:
	// line 2, column "yield": "1,234" is ambiguous: its mark may start the decimals or separate thousands; set the decimal option to the file's decimal mark, or set the thousands option to its thousands separator
	// [decimal thousands]
	// [1.234]
}

func ExampleWriter() {
	w := csvframe.NewWriter(os.Stdout, []string{"x", "-x"})
	for _, x := range []float64{0.1, math.NaN()} {
		if err := w.Write([]float64{x, -x}); err != nil {
			log.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// x,'-x
	// 0.1,-0.1
	// NA,NA
}
