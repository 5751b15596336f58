package arrowframe

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime/metrics"
	"slices"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
)

var (
	ipcEncodings = []string{"file", "lz4 file", "stream", "zstd stream"}
	encodings    = append([]string{"parquet"}, ipcEncodings...)
)

// recorded returns the reference table in batches, with a large column of a type that cannot be used.
func recorded() (batches []arrow.RecordBatch) {
	data := reference.Table()
	column := func(name string, t arrow.DataType) arrow.Array {
		values := make([]frame.Value, data.Len())
		for i := range values {
			values[i] = check.Must(data.Column(name)).At(i)
		}
		return fromJSON(t, string(check.Must(json.Marshal(values))))
	}
	blobs := array.NewBinaryBuilder(memory.DefaultAllocator, arrow.BinaryTypes.Binary)
	noise, blob := rand.NewChaCha8([32]byte{}), make([]byte, 1<<13)
	for range data.Len() {
		noise.Read(blob)
		blobs.Append(blob)
	}
	number := arrow.PrimitiveTypes.Float64
	whole := record("blob y a b x", blobs.NewArray(), column("y", number), column("a", text), column("b", text), column("x", number))
	for from := int64(0); from < whole.NumRows(); from += 20 {
		batches = append(batches, whole.NewSlice(from, from+20))
	}
	return batches
}

func encode(encoding string, batches ...arrow.RecordBatch) []byte {
	var b bytes.Buffer
	var w interface {
		Write(arrow.RecordBatch) error
		Close() error
	}
	switch schema := batches[0].Schema(); encoding {
	case "parquet":
		w = check.Must(pqarrow.NewFileWriter(schema, &b, nil, pqarrow.NewArrowWriterProperties(pqarrow.WithStoreSchema())))
	case "file":
		w = check.Must(ipc.NewFileWriter(&b, ipc.WithSchema(schema)))
	case "lz4 file":
		w = check.Must(ipc.NewFileWriter(&b, ipc.WithSchema(schema), ipc.WithLZ4()))
	case "stream":
		w = ipc.NewWriter(&b, ipc.WithSchema(schema), ipc.WithDictionaryDeltas(true))
	case "zstd stream":
		w = ipc.NewWriter(&b, ipc.WithSchema(schema), ipc.WithZstd())
	}
	for _, batch := range batches {
		check.Must(0, w.Write(batch))
	}
	check.Must(0, w.Close())
	return b.Bytes()
}

func save(t *testing.T, content []byte) (path string) {
	path = filepath.Join(t.TempDir(), "data")
	check.Must(0, os.WriteFile(path, content, 0o666))
	return path
}

func sourceOf(t *testing.T, encoding string, batches ...arrow.RecordBatch) frame.Source {
	path := save(t, encode(encoding, batches...))
	if encoding == "parquet" {
		return check.Must(OpenParquet(path))
	}
	return check.Must(OpenIPC(path))
}

// countRows makes a pass over a file that is in memory.
func countRows(encoding string, content io.ReaderAt, size int, want ...frame.Field) (int, error) {
	read := readIPC
	if encoding == "parquet" {
		read = readParquet
	}
	return guarded(func() (rows int, err error) {
		b, err := read(io.NewSectionReader(content, 0, int64(size)), want)
		if err != nil {
			return 0, err
		}
		defer b.close()
		for {
			chunk, err := nextChunk(b, want)
			if err == io.EOF {
				return rows, nil
			}
			if err != nil {
				return 0, err
			}
			rows += chunk.Len()
		}
	})
}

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
		if rows := check.Must(countRows(encoding, r, len(content), frame.Field{Name: "x"})); rows != 60 || r.read > len(content)/20 {
			t.Errorf("%s: %d rows took %d of %d bytes", encoding, rows, r.read, len(content))
		}
	}
}

func TestColumnsAreFoundBehindEveryLayout(t *testing.T) {
	number, view := arrow.PrimitiveTypes.Int32, arrow.BinaryTypes.StringView
	members, codes := []arrow.Field{{Name: "n", Type: number}, {Name: "v", Type: view}}, []arrow.UnionTypeCode{0, 1}
	const long, lists = `"too long to be held in a view"`, "[[1], [2, 3]]"
	others := []arrow.Array{
		array.NewNull(2), fromJSON(arrow.FixedWidthTypes.Timestamp_s, "[1, 2]"), fromJSON(view, "[null, "+long+"]"),
		fromJSON(arrow.ListOf(number), lists), fromJSON(arrow.LargeListOf(number), lists), fromJSON(arrow.ListViewOf(number), lists),
		fromJSON(arrow.FixedSizeListOf(1, number), "[[1], [2]]"), fromJSON(arrow.MapOf(text, number), `[[{"key": "k", "value": 1}], null]`),
		fromJSON(arrow.StructOf(members...), `[{"n": 1, "v": `+long+`}, null]`), fromJSON(arrow.RunEndEncodedOf(number, text), `["r", "r"]`),
		fromJSON(arrow.SparseUnionOf(members, codes), "[[0, 1], [0, 2]]"), fromJSON(arrow.DenseUnionOf(members, codes), "[[0, 1], [1, "+long+"]]"),
		dictionary(text, `["other"]`, "[0, 0]"),
	}
	for _, encoding := range ipcEncodings {
		for _, other := range others {
			src := sourceOf(t, encoding, record("other v g", other, fromJSON(view, "["+long+", null]"), dictionary(text, `["p", "q"]`, "[1, 0]")))
			got, err := frame.Collect(src, frame.Field{Name: "g"}, frame.Field{Name: "v"})
			if err != nil {
				t.Fatalf("%s, %v: %v", encoding, other.DataType(), err)
			}
			if c := got.Columns(); fmt.Sprintf("%v %q", c[0].At(0), c[1].At(0)) != "q "+long {
				t.Errorf("%s, %v: got %v and %v", encoding, other.DataType(), c[0].At(0), c[1].At(0))
			}
		}
	}
}

func TestNestedColumnsAreRefused(t *testing.T) {
	for _, encoding := range encodings {
		src := sourceOf(t, encoding, record("l", fromJSON(arrow.ListOf(text), `[["a"]]`)))
		_, err := frame.Collect(src)
		check.Mentions(t, err, `column "l"`, "nested")
	}
}

func TestDictionariesThatChangeWithinAFile(t *testing.T) {
	for _, encoding := range []string{"stream", "zstd stream", "parquet"} {
		src := sourceOf(t, encoding, record("g", dictionary(text, `["c"]`, "[0]")),
			record("g", dictionary(text, `["c", "a"]`, "[1]")), record("g", dictionary(text, `["b", "c"]`, "[0, 1]")))
		m := check.Must(patsycompat.DMatrix("0 + C(g, levels=['a', 'b', 'c'])", src))
		check.Close(t, encoding, m.RawMatrix().Data, []float64{0, 0, 1, 1, 0, 0, 0, 1, 0, 0, 0, 1}, 0)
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

func TestDamageIsSurvivedAndCutsAreErrors(t *testing.T) {
	batch := record("x s g", fromJSON(&arrow.Decimal128Type{Precision: 9, Scale: 2}, `["1", null]`), fromJSON(text, `["a", "bb"]`), dictionary(text, `["p"]`, "[0, 0]"))
	want := []frame.Field{{Name: "x"}, {Name: "g"}}
	allocated := func() uint64 {
		sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	for _, encoding := range []string{"parquet", "lz4 file", "stream"} {
		content := encode(encoding, batch, batch)
		for i := range content {
			if _, err := countRows(encoding, bytes.NewReader(content), i, want...); err == nil {
				t.Errorf("%s cut to %d of %d bytes was read", encoding, i, len(content))
			}
			damaged, before := slices.Clone(content), allocated()
			damaged[i] ^= 0x0F // which leaves most of the base64 in a Parquet footer valid
			// Without checksums, a changed value need not be an error.
			countRows(encoding, bytes.NewReader(damaged), len(damaged), want...)
			if size := allocated() - before; size > 1<<27 {
				t.Errorf("%s with byte %d damaged took %d bytes", encoding, i, size)
			}
		}
	}
}

func TestAFileThatShrinksDuringAPassIsAnError(t *testing.T) {
	for _, encoding := range ipcEncodings {
		path := save(t, encode(encoding, recorded()...))
		var last error
		for _, last = range check.Must(OpenIPC(path)).Chunks([]frame.Field{{Name: "x"}}) {
			check.Must(0, os.Truncate(path, 0))
		}
		check.Mentions(t, last, path, "cut short")
	}
}
