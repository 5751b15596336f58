package arrowframe

import (
	"fmt"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

func fromJSON(t arrow.DataType, values string) arrow.Array {
	a, _, err := array.FromJSON(memory.DefaultAllocator, t, strings.NewReader(values))
	return check.Must(a, err)
}

func dictionary(t arrow.DataType, entries, indexes string) arrow.Array {
	index := arrow.PrimitiveTypes.Int8
	return array.NewDictionaryArray(&arrow.DictionaryType{IndexType: index, ValueType: t}, fromJSON(index, indexes), fromJSON(t, entries))
}

func record(names string, columns ...arrow.Array) arrow.RecordBatch {
	var fields []arrow.Field
	for j, name := range strings.Fields(names) {
		fields = append(fields, arrow.Field{Name: name, Type: columns[j].DataType(), Nullable: true})
	}
	return array.NewRecordBatch(arrow.NewSchema(fields, nil), columns, int64(columns[0].Len()))
}

var text = arrow.BinaryTypes.String

func TestEveryTypeSlicedAndWithNulls(t *testing.T) {
	p := arrow.PrimitiveTypes
	const ints, floats, texts = "[9, 1, null, 2]", "[9, 1.5, null, 2]", `["z", "a", null, "b"]`
	const decimals = `["9", "0.07", null, "-2.1"]`
	for want, arrays := range map[string][]arrow.Array{
		"integer 1 NA 2": {
			fromJSON(p.Int8, ints), fromJSON(p.Int16, ints), fromJSON(p.Int32, ints), fromJSON(p.Int64, ints),
			fromJSON(p.Uint8, ints), fromJSON(p.Uint16, ints), fromJSON(p.Uint32, ints), fromJSON(p.Uint64, ints),
		},
		"float 1.5 NA 2.0": {fromJSON(arrow.FixedWidthTypes.Float16, floats), fromJSON(p.Float32, floats), fromJSON(p.Float64, floats)},
		"float 0.07 NA -2.1": {
			fromJSON(&arrow.Decimal32Type{Precision: 9, Scale: 2}, decimals), fromJSON(&arrow.Decimal64Type{Precision: 9, Scale: 2}, decimals),
			fromJSON(&arrow.Decimal128Type{Precision: 9, Scale: 2}, decimals), fromJSON(&arrow.Decimal256Type{Precision: 9, Scale: 2}, decimals),
		},
		"boolean True NA False": {fromJSON(arrow.FixedWidthTypes.Boolean, "[false, true, null, false]")},
		"text a NA b":           {fromJSON(text, texts), fromJSON(arrow.BinaryTypes.LargeString, texts), fromJSON(arrow.BinaryTypes.StringView, texts)},
		"factor a NA b":         {dictionary(text, `["b", null, "a", "b"]`, "[0, 2, 1, 3]"), dictionary(text, `["a", "b"]`, "[0, 0, null, 1]")},
		"factor 1 NA 2":         {dictionary(p.Int32, "[2, 1]", "[0, 1, null, 0]")},
		"float NA NA NA":        {array.NewNull(4)},
	} {
		for _, a := range arrays {
			c := check.Must(Table(record("c", a).NewSlice(1, 4)).Column("c"))
			if got := fmt.Sprint(c.Kind(), c.At(0), c.At(1), c.At(2)); got != want {
				t.Errorf("%v: got %s, want %s", a.DataType(), got, want)
			}
		}
	}
	for word, a := range map[string]arrow.Array{"date32": fromJSON(p.Date32, "[1]"), "row 1": dictionary(text, `["a"]`, "[1]")} {
		_, err := Table(record("c", a)).Column("c")
		check.Mentions(t, err, `column "c"`, word)
	}
}

func TestFloatsAreNotCopied(t *testing.T) {
	a := fromJSON(arrow.PrimitiveTypes.Float64, "[1, null, 3]").(*array.Float64)
	if c := check.Must(frame.FromTable(Table(record("x", a).NewSlice(1, 3)))).Columns()[0]; &c.Floats()[0] != &a.Float64Values()[1] {
		t.Error("the column is a copy")
	}
}

func TestDictionariesThatDifferBetweenBatches(t *testing.T) {
	src := frame.SourceOf(Table(record("g", dictionary(text, `["c", "a"]`, "[0, 1]"))), Table(record("g", dictionary(text, `["b", "c"]`, "[0, 1]"))))
	m := check.Must(patsycompat.DMatrix("0 + g", src))
	if got := fmt.Sprint(m.Names(), m.RawMatrix().Data); got != "[g[a] g[b] g[c]] [0 0 1 1 0 0 0 1 0 0 0 1]" {
		t.Errorf("got %s", got)
	}
}

func TestStringsOutliveTheirBuffers(t *testing.T) {
	values, coded := fromJSON(text, `["north"]`), dictionary(text, `["south"]`, "[0]")
	columns := check.Must(frame.FromTable(Table(record("s g", values, coded)))).Columns()
	clear(values.Data().Buffers()[2].Bytes())
	clear(coded.Data().Dictionary().Buffers()[2].Bytes())
	if got := fmt.Sprint(columns[0].At(0), columns[1].At(0)); got != "north south" {
		t.Errorf("got %q", got)
	}
}
