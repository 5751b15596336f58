package arrowframe

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/patsycompat"
)

func fromJSON(t arrow.DataType, values string) arrow.Array {
	a, _, err := array.FromJSON(memory.DefaultAllocator, t, strings.NewReader(values))
	return check.Must(a, err)
}

// dictionary returns a dictionary array, whose entries and indexes are given as JSON.
func dictionary(t arrow.DataType, entries, indexes string) arrow.Array {
	index := arrow.PrimitiveTypes.Int8
	return array.NewDictionaryArray(&arrow.DictionaryType{IndexType: index, ValueType: t}, fromJSON(index, indexes), fromJSON(t, entries))
}

// record returns a batch of the columns, whose names are separated by spaces.
func record(names string, columns ...arrow.Array) arrow.RecordBatch {
	var fields []arrow.Field
	for j, name := range strings.Fields(names) {
		fields = append(fields, arrow.Field{Name: name, Type: columns[j].DataType(), Nullable: true})
	}
	return array.NewRecordBatch(arrow.NewSchema(fields, nil), columns, int64(columns[0].Len()))
}

var (
	text    = arrow.BinaryTypes.String
	number  = arrow.PrimitiveTypes.Float64
	integer = arrow.PrimitiveTypes.Int64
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
	noise := rand.NewChaCha8([32]byte{})
	blob := make([]byte, 1<<13)
	for range data.Len() {
		noise.Read(blob)
		blobs.Append(blob)
	}
	whole := record("blob y a b x", blobs.NewArray(), column("y", number), column("a", text), column("b", text), column("x", number))
	for from := int64(0); from < whole.NumRows(); from += 20 {
		batches = append(batches, whole.NewSlice(from, from+20))
	}
	return batches
}

// encode returns the bytes of a file. In Parquet, each batch is a row group.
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
	case "lz4 stream":
		w = ipc.NewWriter(&b, ipc.WithSchema(schema), ipc.WithLZ4())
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
	return check.Must(Open(save(t, encode(encoding, batches...))))
}

// countRows makes a pass over a file that is in memory.
func countRows(content io.ReaderAt, size int, wanted ...string) (int, error) {
	return guarded(func() (rows int, err error) {
		b, err := readEither(io.NewSectionReader(content, 0, int64(size)), wanted)
		if err != nil {
			return 0, err
		}
		defer b.close()
		for {
			t, err := b.next()
			if err == io.EOF {
				return rows, nil
			}
			if err == nil && len(wanted) > 0 {
				_, err = frame.FromTable(t, wanted...)
			}
			if err != nil {
				return 0, err
			}
			rows += t.Len()
		}
	})
}

// checkMatrix compares the names and the cells of a design matrix, as they print.
func checkMatrix(t *testing.T, formula string, src frame.Source, want string) {
	t.Helper()
	m, err := patsycompat.DMatrix(formula, src)
	if err != nil {
		t.Errorf("%s: %v", formula, err)
		return
	}
	if got := fmt.Sprint(m.Names(), m.RawMatrix().Data); got != want {
		t.Errorf("%s:\n got %s\nwant %s", formula, got, want)
	}
}
