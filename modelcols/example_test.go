package modelcols_test

import (
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
)

func ExampleBuildCSR() {
	data, _ := frame.New(frame.Strings("g", []string{"a", "c", "b", "b"}), frame.Floats("x", []float64{5, 6, math.NaN(), 0}))
	design, err := patsycompat.IncrDBuilder("0 + g + x", data)
	if err != nil {
		log.Fatal(err)
	}
	cols, err := modelcols.BuildCSR(design, data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(cols.Predictors.Names(), "in the rows", cols.Rows())
	fmt.Println(cols.Predictors.Raw())
	// Output:
	// [g[a] g[b] g[c] x] in the rows [0 1 3]
	// [0 2 4 5] [0 3 2 3 1] [1 5 1 6 1]
}

func ExampleEncoder() {
	data, _ := frame.New(frame.Strings("g", []string{"a", "b"}), frame.Floats("x", []float64{1, 3}))
	design, err := patsycompat.IncrDBuilder("g*center(x)", data)
	if err != nil {
		log.Fatal(err)
	}
	encoder, err := modelcols.NewEncoder(design)
	if err != nil {
		log.Fatal(err)
	}
	row := make([]float64, encoder.Layout().Width())
	if _, err := encoder.Encode(row, []frame.Value{frame.Text("b"), frame.Float(7)}); err != nil {
		log.Fatal(err)
	}
	fmt.Println(encoder.Fields(), row)
	// Output: [{g text} {x float}] [1 1 5 5]
}

// columnTotals adds up the columns of a matrix, from the cells that are not zero.
type columnTotals []float64

func (c columnTotals) AddSparse(block *modelcols.Output[*modelcols.SparseBlock]) error {
	for i := range block.Len() {
		block.Predictors.DoRowNonZero(i, func(_, j int, v float64) { c[j] += v })
	}
	return nil
}

func (c columnTotals) Merge(other columnTotals) error {
	floats.Add(c, other)
	return nil
}

func ExampleFoldSparse() {
	data, _ := frame.New(frame.Strings("g", []string{"a", "c", "b", "c"}), frame.Floats("x", []float64{5, 6, 1, 0}))
	design, err := patsycompat.IncrDBuilder("g + x", data)
	if err != nil {
		log.Fatal(err)
	}
	layout := design.Predictors()
	sums, err := modelcols.FoldSparse(design, data, func() columnTotals { return make(columnTotals, layout.Width()) })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(layout.Names(), sums)
	// Output:
	// [Intercept g[T.b] g[T.c] x] [4 1 2 12]
}
