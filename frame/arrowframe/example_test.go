package arrowframe_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/arrowframe"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
)

func Example() {
	schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: arrow.PrimitiveTypes.Float64, Nullable: true}}, nil)
	in, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(`[{"x": 1}, {"x": null}, {"x": 5}]`))
	if err != nil {
		log.Fatal(err)
	}
	defer in.Release()

	m, err := patsycompat.DMatrix("center(x)", frame.SourceOf(arrowframe.Table(in)), modelcols.Missing(modelcols.Keep))
	if err != nil {
		log.Fatal(err)
	}
	out, err := arrowframe.Record(m)
	if err != nil {
		log.Fatal(err)
	}
	defer out.Release()
	fmt.Println(out.ColumnName(1), out.Column(1))
	// Output: center(x) [-2 (null) 2]
}
