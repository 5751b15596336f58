package arrowframe

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

func TestEveryTypeSlicedAndWithNulls(t *testing.T) {
	p := arrow.PrimitiveTypes
	const (
		ints     = "[9, 1, null, 2]"
		floats   = "[9, 1.5, null, 2]"
		texts    = `["z", "a", null, "b"]`
		decimals = `["9", "0.07", null, "-2.1"]`
	)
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
			if kind := kindOf(a.DataType()); cmp.Or(kind, frame.KindFloat) != c.Kind() {
				t.Errorf("%v is foretold to be %v, but is %v", a.DataType(), kind, c.Kind())
			}
		}
	}
}

func TestAColumnFailsOnlyTheFormulasThatUseIt(t *testing.T) {
	key := &arrow.Decimal128Type{Precision: 38, Scale: 0}
	scaled := &arrow.Decimal128Type{Precision: 38, Scale: 10}
	table := check.Must(frame.FromTable(Table(record("x span index key scaled_key",
		fromJSON(scaled, `["9007199254740991", "9007199254740992.5"]`),
		fromJSON(arrow.FixedWidthTypes.Duration_s, "[1, 2]"),
		dictionary(text, `["a"]`, "[0, 1]"),
		fromJSON(key, `["1", "9007199254740993"]`),
		fromJSON(scaled, `["1", "-9007199254740993"]`),
	))))
	check.Close(t, "x", check.Must(patsycompat.DMatrix("0 + x", table)).RawMatrix().Data, []float64{1<<53 - 1, 1 << 53}, 0)

	for name, words := range map[string][]string{
		"span":       {"duration"},
		"index":      {"row 2", "outside the dictionary"},
		"key":        {"row 2", "would be rounded"},
		"scaled_key": {"row 2", "would be rounded"},
	} {
		_, err := patsycompat.DMatrix(name, table)
		check.Mentions(t, err, append(words, `column "`+name+`"`)...)
	}
}

func TestAFirstRecordOfNullsDoesNotFixTheKind(t *testing.T) {
	src := frame.SourceOf(Table(record("g", array.NewNull(2))), Table(record("g", fromJSON(text, `["a", "b"]`))))
	checkMatrix(t, "0 + g", src, "[g[a] g[b]] [1 0 0 1]")
}

func TestFloatsAreNotCopied(t *testing.T) {
	a := fromJSON(arrow.PrimitiveTypes.Float64, "[1, null, 3]").(*array.Float64)
	c := check.Must(frame.FromTable(Table(record("x", a).NewSlice(1, 3)))).Columns()[0]
	if &c.Floats()[0] != &a.Float64Values()[1] {
		t.Error("the column is a copy")
	}
}

func TestDictionariesThatDifferBetweenBatches(t *testing.T) {
	first := record("g", dictionary(text, `["c", "a"]`, "[0, 1]"))
	second := record("g", dictionary(text, `["b", "c"]`, "[0, 1]"))
	checkMatrix(t, "0 + g", frame.SourceOf(Table(first), Table(second)), "[g[a] g[b] g[c]] [0 0 1 1 0 0 0 1 0 0 0 1]")
}

func TestStringsOutliveTheirBuffers(t *testing.T) {
	values := fromJSON(text, `["north"]`)
	coded := dictionary(text, `["south"]`, "[0]")
	columns := check.Must(frame.FromTable(Table(record("s g", values, coded)))).Columns()
	clear(values.Data().Buffers()[2].Bytes())
	clear(coded.Data().Dictionary().Buffers()[2].Bytes())
	if got := fmt.Sprint(columns[0].At(0), columns[1].At(0)); got != "north south" {
		t.Errorf("got %q", got)
	}
}
