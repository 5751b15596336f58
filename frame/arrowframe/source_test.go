package arrowframe

import (
	"bytes"
	"io"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/extensions"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
)

func TestFilesGiveWhatAFrameGives(t *testing.T) {
	formula := check.Must(patsycompat.Parse("y ~ a*b + x"))
	want := check.Must(patsycompat.DMatrix("a*b + center(x)", reference.Table()))
	for _, encoding := range encodings {
		src := sourceOf(t, encoding, recorded()...)
		check.Close(t, encoding, check.Must(fit.OLS(formula, src)).Coef(), reference.Numbers("ols", "coef"), 1e-12)

		m := check.Must(patsycompat.DMatrix("a*b + center(x)", src))
		check.Close(t, encoding, m.RawMatrix().Data, want.RawMatrix().Data, 1e-14)
		var streamed []float64
		for part, err := range modelcols.Stream(m.Design(), src) {
			streamed = append(streamed, check.Must(part, err).Predictors.RawMatrix().Data...)
		}
		check.Close(t, encoding, streamed, want.RawMatrix().Data, 1e-14)

		if rows, _ := check.Must(patsycompat.DMatrix("1", src)).Dims(); rows != 60 {
			t.Errorf("%s: with no columns there are %d rows", encoding, rows)
		}
		_, err := patsycompat.DMatrix("blob", src)
		check.Mentions(t, err, `column "blob"`, "binary")
		_, err = frame.Collect(src, frame.Field{Name: "blub"})
		check.Mentions(t, err, `did you mean "blob"`)
	}
}

type countingReader struct {
	io.ReaderAt
	read int
}

func (r *countingReader) ReadAt(p []byte, offset int64) (int, error) {
	r.read += len(p)
	return r.ReaderAt.ReadAt(p, offset)
}

func TestOnlyTheWantedColumnsAreRead(t *testing.T) {
	for _, encoding := range encodings {
		content := encode(encoding, recorded()...)
		r := &countingReader{ReaderAt: bytes.NewReader(content)}
		rows := check.Must(countRows(r, len(content), "x"))
		if rows != 60 || r.read > len(content)/20 {
			t.Errorf("%s: %d rows took %d of %d bytes", encoding, rows, r.read, len(content))
		}
	}
}

func TestOtherTypesAreRefusedOnlyIfUsed(t *testing.T) {
	pair := arrow.StructOf(arrow.Field{Name: "a", Type: number}, arrow.Field{Name: "b", Type: arrow.ListOf(text)})
	one := fromJSON(number, "[1]")
	batch := record("pair twin twin x", fromJSON(pair, `[{"a": 2, "b": ["c"]}]`), one, one, fromJSON(number, "[7]"))
	for _, encoding := range encodings {
		src := sourceOf(t, encoding, batch)
		checkMatrix(t, "0 + x", src, "[x] [7]")
		for name, word := range map[string]string{"pair": "nested", "twin": "duplicate"} {
			_, err := patsycompat.DMatrix(name, src)
			check.Mentions(t, err, `column "`+name+`"`, word)
		}
	}
}

func TestDictionariesThatChangeWithinAFile(t *testing.T) {
	short := record("g", dictionary(text, `["c"]`, "[0]"))
	grown := record("g", dictionary(text, `["c", "a"]`, "[1]"))
	conflicting := record("g", dictionary(text, `["b", "c"]`, "[0, 1]"))
	for _, encoding := range []string{"stream", "zstd stream", "parquet"} {
		checkMatrix(t, "0 + g", sourceOf(t, encoding, short, grown), "[g[c] g[a]] [1 0 0 1]")
		checkMatrix(t, "0 + g", sourceOf(t, encoding, short, grown, conflicting), "[g[a] g[b] g[c]] [0 0 1 1 0 0 0 1 0 0 0 1]")
	}
}

// 1 March 2024 is a Friday, and day 19783 from the start of 1970.
func TestTimesReachTheFunctionsOfDates(t *testing.T) {
	types := arrow.FixedWidthTypes
	inNewYork := &arrow.TimestampType{Unit: arrow.Microsecond, TimeZone: "America/New_York"}
	batch := record("zoned s ms ns day32 day64 clock32 clock64",
		fromJSON(inNewYork, "[1709262000000000, null]"),
		fromJSON(&arrow.TimestampType{Unit: arrow.Second}, "[-21600, null]"),
		fromJSON(types.Timestamp_ms, "[-84375, null]"),
		fromJSON(types.Timestamp_ns, "[84375000000, null]"),
		fromJSON(types.Date32, "[19783, null]"),
		fromJSON(types.Date64, "[1709251200000, null]"),
		fromJSON(types.Time32ms, "[47100250, null]"),
		fromJSON(types.Time64us, "[82800000000, null]"),
	)
	sources := []frame.Source{frame.SourceOf(Table(batch))}
	for _, encoding := range encodings {
		sources = append(sources, sourceOf(t, encoding, batch))
	}
	for _, src := range sources {
		for formula, want := range map[string][]float64{
			"date(zoned) + year(zoned) + month(zoned) + weekday(zoned) + hour(zoned)": {19783.125, 2024, 3, 5, 3},
			"date(s) + date(ms) + date(ns)":                                           {-0.25, -1.0 / 1024, 1.0 / 1024},
			"date(day32) + date(day64)":                                               {19783, 19783},
			"hour(clock32) + hour(clock64)":                                           {13, 23},
		} {
			check.Close(t, formula, check.Must(patsycompat.DMatrix("0 + "+formula, src)).RawMatrix().Data, want, 0)
		}
		_, err := patsycompat.DMatrix("day32", src)
		check.Mentions(t, err, "holds times")
	}
}

func TestUUIDsAreText(t *testing.T) {
	const id = "d41d8cd9-8f00-b204-e980-0998ecf8427e"
	for _, encoding := range encodings {
		src := sourceOf(t, encoding, record("id", fromJSON(extensions.NewUUIDType(), `["`+id+`", null]`)))
		checkMatrix(t, "0 + id", src, "[id["+id+"]] [1]")
	}
}

func TestThePandasIndexStaysOutOfTheDot(t *testing.T) {
	one := fromJSON(number, "[1]")
	plain := record("x day __index_level_1__", one, one, one)
	const description = `{"index_columns": ["day", {"kind": "range", "name": "x"}]}`
	metadata := arrow.NewMetadata([]string{"pandas"}, []string{description})
	batch := array.NewRecordBatch(arrow.NewSchema(plain.Schema().Fields(), &metadata), plain.Columns(), 1)

	sources := []frame.Source{frame.SourceOf(Table(batch))}
	for _, encoding := range encodings {
		sources = append(sources, sourceOf(t, encoding, batch))
	}
	for _, src := range sources {
		checkMatrix(t, "0 + .", src, "[x] [1]")
		checkMatrix(t, "0 + . + day", src, "[x day] [1 1]")
	}
}

func TestTheWrongFormatIsNamed(t *testing.T) {
	batch := record("x", fromJSON(number, "[1]"))
	_, err := OpenParquet(save(t, encode("file", batch)))
	check.Mentions(t, err, "not a Parquet file")
	_, err = OpenIPC(save(t, encode("parquet", batch)))
	check.Mentions(t, err, "not an Arrow file")
	for content, word := range map[string]string{"": "neither", "x,y\n1,2\n": "neither", "FEA1": "version 1", "PARE": "encrypted"} {
		_, err := Open(save(t, []byte(content)))
		check.Mentions(t, err, word)
	}
}

func TestErrorsNameTheRowOfTheFile(t *testing.T) {
	ids := func(values string) arrow.RecordBatch {
		return record("id", fromJSON(arrow.PrimitiveTypes.Uint64, values))
	}
	for _, encoding := range encodings {
		_, err := frame.Collect(sourceOf(t, encoding, ids("[1, 2]"), ids(`["18446744073709551615"]`)))
		check.Mentions(t, err, `column "id", row 3`, "int64")
	}
}
