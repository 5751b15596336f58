package arrowframe

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

// annotatedBytes returns a Parquet file with no Arrow schema. Its columns x and g
// both hold the bytes of "red" and "blue": x as a string, and g as the given type.
func annotatedBytes(logical schema.LogicalType) []byte {
	column := func(name string, logical schema.LogicalType) schema.Node {
		return check.Must(schema.NewPrimitiveNodeLogical(name, parquet.Repetitions.Required, logical, parquet.Types.ByteArray, -1, noFieldID))
	}
	columns := schema.FieldList{column("g", logical), column("x", schema.StringLogicalType{})}
	var content bytes.Buffer
	w := file.NewParquetWriter(&content, check.Must(schema.NewGroupNode("schema", parquet.Repetitions.Required, columns, noFieldID)))
	group := check.Must(w.AppendRowGroupChecked())
	for range columns {
		chunk := check.Must(group.NextColumn()).(*file.ByteArrayColumnChunkWriter)
		check.Must(chunk.WriteBatch([]parquet.ByteArray{[]byte("red"), []byte("blue")}, nil, nil))
	}
	check.Must(0, w.Close())
	return content.Bytes()
}

// withFooter returns a source of a Parquet file whose footer has been edited.
func withFooter(t *testing.T, content []byte, edit func(*footer)) (frame.Source, error) {
	whole := io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))
	f := check.Must(readFooter(whole))
	edit(f)
	pagesEnd := len(content) - len(parquetMagic) - lengthSize - len(check.Must(footerBytes(whole, parquetMagic)))
	edited := bytes.NewBuffer(slices.Clone(content[:pagesEnd]))
	size := check.Must(f.meta.WriteTo(edited, nil))
	edited.Write(little.AppendUint32(nil, uint32(size)))
	edited.WriteString(parquetMagic)
	return OpenParquet(save(t, edited.Bytes()))
}

func TestAnEnumIsText(t *testing.T) {
	content := annotatedBytes(schema.EnumLogicalType{})
	const want = "[g[blue] g[red]] [0 1 1 0]"
	checkMatrix(t, "0 + g", check.Must(OpenParquet(save(t, content))), want)

	asOldWritersDo := func(f *footer) { f.meta.GetSchema()[1].LogicalType = nil } // only the converted type is left
	checkMatrix(t, "0 + g", check.Must(withFooter(t, content, asOldWritersDo)), want)
}

func TestAnUnknownLogicalTypeFailsOnlyItsColumn(t *testing.T) {
	// In Thrift, the logical type is a union. BSON is its field 13, and no type has the field 9.
	bson := []byte{13<<4 | 0xC, 0, 0}
	unknown := []byte{9<<4 | 0xC, 0, 0}
	src := check.Must(OpenParquet(save(t, bytes.Replace(annotatedBytes(schema.BSONLogicalType{}), bson, unknown, 1))))
	checkMatrix(t, "0 + x", src, "[x[blue] x[red]] [0 1 1 0]")
	_, err := patsycompat.DMatrix("g", src)
	check.Mentions(t, err, `column "g"`, "logical type", "newer")
}

func TestTheFootersRowCountIsNotTrusted(t *testing.T) {
	content := encode("parquet", record("x", fromJSON(number, "[1, 2]")), record("x", fromJSON(number, "[3]")))
	for _, claimed := range []int64{0, 2, 1 << 40} {
		src := check.Must(withFooter(t, content, func(f *footer) { f.meta.NumRows = claimed }))
		checkMatrix(t, "0 + x", src, "[x] [1 2 3]")
		checkMatrix(t, "1", src, "[Intercept] [1 1 1]")
	}
}

func TestARowGroupMustAgreeWithItsPages(t *testing.T) {
	content := encode("parquet", record("x", fromJSON(number, "[1, 2, 3]")))
	for _, claimed := range []int64{1, 2, 4} {
		_, err := withFooter(t, content, func(f *footer) { f.meta.RowGroups[0].NumRows = claimed })
		check.Mentions(t, err, "damaged", "row group 1")

		src := check.Must(withFooter(t, content, func(f *footer) {
			group := f.meta.RowGroups[0]
			group.NumRows = claimed
			group.Columns[0].MetaData.NumValues = claimed
		}))
		_, err = frame.Collect(src)
		check.Mentions(t, err, "damaged", "row group 1")
	}
}

func TestASummaryOfOtherFilesIsRefused(t *testing.T) {
	content := encode("parquet", record("x", fromJSON(number, "[1]")))
	_, err := withFooter(t, content, func(f *footer) { f.meta.SetFilePath("part-0.parquet") })
	check.Mentions(t, err, "other files")
}

func TestRowGroupsOfAnySize(t *testing.T) {
	var batches []arrow.RecordBatch
	var want []int64
	for _, rows := range []int{0, parquetChunkRows + 3, 0, 1, parquetChunkRows} {
		builder := array.NewInt64Builder(memory.DefaultAllocator)
		for range rows {
			builder.Append(int64(len(want)))
			want = append(want, int64(len(want)))
		}
		batches = append(batches, record("i", builder.NewArray()))
	}
	got := check.Must(frame.Collect(sourceOf(t, "parquet", batches...))).Columns()[0].Ints()
	if !slices.Equal(got, want) {
		t.Errorf("got %d rows, which are not 0 to %d in order", len(got), len(want)-1)
	}
}

func TestAHugeDictionaryInASmallPageIsNotAllocated(t *testing.T) {
	content := encode("parquet", record("g", dictionary(text, `["p", "q"]`, "[0, 1]")))
	// In Thrift, the dictionary's header is field 7 of the page's, and starts with its 2 entries.
	honest := []byte{0x4C, 0x15, 0x04}
	huge := []byte{0x4C, 0x15, 0xFE, 0xFF, 0xFF, 0x7F}
	damaged := bytes.Replace(content, honest, huge, 1)
	var err error
	size := allocatedBy(func() { _, err = countRows(bytes.NewReader(damaged), len(damaged), "g") })
	if err == nil || size > mostMemory {
		t.Errorf("got %v, after allocating %d bytes", err, size)
	}
}
