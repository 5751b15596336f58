package arrowframe

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func fromJSON(t arrow.DataType, values string) arrow.Array {
	a, _, err := array.FromJSON(memory.DefaultAllocator, t, strings.NewReader(values))
	return reference.Must(a, err)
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
	for want, arrays := range map[string][]arrow.Array{
		"integer 1 NA 2": {
			fromJSON(p.Int8, ints), fromJSON(p.Int16, ints), fromJSON(p.Int32, ints), fromJSON(p.Int64, ints),
			fromJSON(p.Uint8, ints), fromJSON(p.Uint16, ints), fromJSON(p.Uint32, ints), fromJSON(p.Uint64, ints),
			dictionary(p.Int32, "[2, 1]", "[0, 1, null, 0]"),
		},
		"float 1.5 NA 2.0":      {fromJSON(arrow.FixedWidthTypes.Float16, floats), fromJSON(p.Float32, floats), fromJSON(p.Float64, floats)},
		"float 0.07 NA -2.1":    {fromJSON(&arrow.Decimal128Type{Precision: 9, Scale: 2}, `["9", "0.07", null, "-2.1"]`)},
		"boolean True NA False": {fromJSON(arrow.FixedWidthTypes.Boolean, "[false, true, null, false]")},
		"text a NA b":           {fromJSON(text, texts), fromJSON(arrow.BinaryTypes.LargeString, texts), fromJSON(arrow.BinaryTypes.StringView, texts)},
		"factor a NA b":         {dictionary(text, `["b", null, "a", "b"]`, "[0, 2, 1, 3]"), dictionary(text, `["a", "b"]`, "[0, 0, null, 1]")},
		"float NA NA NA":        {array.NewNull(4)},
	} {
		for _, a := range arrays {
			c := reference.Must(Table(record("c", a).NewSlice(1, 4)).Column("c"))
			if got := fmt.Sprint(c.Kind(), c.At(0), c.At(1), c.At(2)); got != want {
				t.Errorf("%v: got %s, want %s", a.DataType(), got, want)
			}
		}
	}
	for word, a := range map[string]arrow.Array{"date32": fromJSON(p.Date32, "[1]"), "row 1": dictionary(text, `["a"]`, "[1]")} {
		_, err := Table(record("c", a)).Column("c")
		reference.Mentions(t, err, `column "c"`, word)
	}
}

func TestFloatsAreNotCopied(t *testing.T) {
	a := fromJSON(arrow.PrimitiveTypes.Float64, "[1, null, 3]").(*array.Float64)
	if c := reference.Must(frame.FromTable(Table(record("x", a).NewSlice(1, 3)))).Columns()[0]; &c.Floats()[0] != &a.Float64Values()[1] {
		t.Error("the column is a copy")
	}
}

func TestDictionariesThatDifferBetweenBatches(t *testing.T) {
	src := frame.SourceOf(Table(record("g", dictionary(text, `["c", "a"]`, "[0, 1]"))), Table(record("g", dictionary(text, `["b", "c"]`, "[0, 1]"))))
	m := reference.Must(patsycompat.DMatrix("0 + g", src))
	if got := fmt.Sprint(m.Names(), m.RawMatrix().Data); got != "[g[a] g[b] g[c]] [0 0 1 1 0 0 0 1 0 0 0 1]" {
		t.Errorf("got %s", got)
	}
}

// recorded returns the reference table in batches, with a large column of a type that cannot be used.
func recorded() (batches []arrow.RecordBatch) {
	data := reference.Table()
	column := func(name string, t arrow.DataType) arrow.Array {
		values := make([]frame.Value, data.Len())
		for i := range values {
			values[i] = reference.Must(data.Column(name)).At(i)
		}
		return fromJSON(t, string(reference.Must(json.Marshal(values))))
	}
	blobs := array.NewBinaryBuilder(memory.DefaultAllocator, arrow.BinaryTypes.Binary)
	for i := range data.Len() {
		blobs.Append(bytes.Repeat([]byte{byte(i)}, 1<<14))
	}
	number := arrow.PrimitiveTypes.Float64
	whole := record("blob y a b x", blobs.NewArray(), column("y", number), column("a", text), column("b", text), column("x", number))
	for from := int64(0); from < whole.NumRows(); from += 20 {
		batches = append(batches, whole.NewSlice(from, from+20))
	}
	return batches
}

func encode(format string) []byte {
	var b bytes.Buffer
	var w interface {
		Write(arrow.RecordBatch) error
		Close() error
	}
	switch schema := recorded()[0].Schema(); format {
	case "parquet":
		w = reference.Must(pqarrow.NewFileWriter(schema, &b, nil, pqarrow.DefaultWriterProps()))
	case "stream":
		w = ipc.NewWriter(&b, ipc.WithSchema(schema))
	case "compressed":
		w = reference.Must(ipc.NewFileWriter(&b, ipc.WithSchema(schema), ipc.WithLZ4()))
	default:
		w = reference.Must(ipc.NewFileWriter(&b, ipc.WithSchema(schema)))
	}
	for _, batch := range recorded() {
		reference.Must(0, w.Write(batch))
	}
	reference.Must(0, w.Close())
	return b.Bytes()
}

func fitFile(t *testing.T, format string, content []byte, formula string) (*fit.Regression, error) {
	path, open := filepath.Join(t.TempDir(), "data"), OpenIPC
	if format == "parquet" {
		open = OpenParquet
	}
	reference.Must(0, os.WriteFile(path, content, 0o666))
	src, err := open(path)
	if err != nil {
		return nil, err
	}
	columns, err := modelcols.BuildTerm(term.Const(1), src)
	if err != nil {
		return nil, err
	}
	if columns.Len() != 60 {
		t.Errorf("%s: with no columns there are %d rows", format, columns.Len())
	}
	return fit.OLS(reference.Must(patsycompat.Parse(formula)), src)
}

func TestFilesFitAsInR(t *testing.T) {
	for _, format := range []string{"file", "compressed", "stream", "parquet"} {
		content := encode(format)
		reference.Close(t, format, reference.Must(fitFile(t, format, content, "y ~ a*b + x")).Coef(), reference.Numbers("ols", "coef"), 1e-12)
		_, err := fitFile(t, format, content, "y ~ blob")
		reference.Mentions(t, err, `column "blob"`, "binary")
		for _, keep := range []int{0, 7, len(content) / 2, len(content) - 20} {
			if _, err := fitFile(t, format, content[:keep], "y ~ x"); err == nil {
				t.Errorf("%s cut to %d bytes gave a fit", format, keep)
			}
		}
	}
}

type countingReader struct {
	*bytes.Reader
	read int
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	r.read += len(p)
	return r.Reader.ReadAt(p, offset)
}

func TestParquetReadsOnlyTheWantedColumns(t *testing.T) {
	r, want := &countingReader{Reader: bytes.NewReader(encode("parquet"))}, []frame.Field{{Name: "x"}}
	b := reference.Must(readParquet(r, want))
	defer b.close()
	if rows := reference.Must(nextChunk(b, want)).Len(); rows != 60 || r.read > int(r.Size())/10 {
		t.Errorf("%d rows took %d of %d bytes", rows, r.read, r.Size())
	}
}

func TestAFileThatShrinksDuringAPassIsAnError(t *testing.T) {
	path := filepath.Join(t.TempDir(), "data")
	reference.Must(0, os.WriteFile(path, encode("file"), 0o666))
	var last error
	for _, last = range reference.Must(OpenIPC(path)).Chunks([]frame.Field{{Name: "x"}}) {
		reference.Must(0, os.Truncate(path, 0))
	}
	if last == nil {
		t.Error("the pass ended without an error")
	}
}
