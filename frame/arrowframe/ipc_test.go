package arrowframe

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

func TestColumnsAreFoundBehindEveryLayout(t *testing.T) {
	view := arrow.BinaryTypes.StringView
	members := []arrow.Field{{Name: "n", Type: integer}, {Name: "v", Type: view}}
	codes := []arrow.UnionTypeCode{0, 1}
	const long = `"too long to be held in a view"`
	const lists = "[[1], [2, 3]]"
	others := []arrow.Array{
		array.NewNull(2),
		fromJSON(arrow.FixedWidthTypes.Timestamp_s, "[1, 2]"),
		fromJSON(view, "[null, "+long+"]"),
		fromJSON(arrow.ListOf(integer), lists),
		fromJSON(arrow.LargeListOf(integer), lists),
		fromJSON(arrow.ListViewOf(integer), lists),
		fromJSON(arrow.FixedSizeListOf(1, integer), "[[1], [2]]"),
		fromJSON(arrow.MapOf(text, integer), `[[{"key": "k", "value": 1}], null]`),
		fromJSON(arrow.StructOf(members...), `[{"n": 1, "v": `+long+`}, null]`),
		fromJSON(arrow.RunEndEncodedOf(integer, text), `["r", "r"]`),
		fromJSON(arrow.SparseUnionOf(members, codes), "[[0, 1], [0, 2]]"),
		fromJSON(arrow.DenseUnionOf(members, codes), "[[0, 1], [1, "+long+"]]"),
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

// asArrow017 rewrites a compressed stream as Arrow 0.17 wrote one, with the codec
// named in the metadata of each message and not in its batch.
func asArrow017(stream []byte, codecName string) []byte {
	f := check.Must(openIPCFile(io.NewSectionReader(bytes.NewReader(stream), 0, int64(len(stream)))))
	old := slices.Clone(stream[:f.at]) // the schema
	for {
		m, err := f.next()
		if err == io.EOF {
			return little.AppendUint32(old, 0)
		}
		builder := flatbuffers.NewBuilder(0)
		header := encodeWithoutCodec(builder, m)
		key := builder.CreateString("ARROW:experimental_compression")
		value := builder.CreateString(codecName)
		builder.StartObject(pairValue + 1)
		builder.PrependUOffsetTSlot(pairKey, key, 0)
		builder.PrependUOffsetTSlot(pairValue, value, 0)
		pairs := builder.CreateVectorOfTables([]flatbuffers.UOffsetT{builder.EndObject()})

		builder.StartObject(messageMetadata + 1)
		builder.PrependInt64Slot(messageBodyLength, m.body.Size(), 0)
		builder.PrependUOffsetTSlot(messageHeader, header, 0)
		builder.PrependUOffsetTSlot(messageMetadata, pairs, 0)
		builder.PrependInt16Slot(messageVersion, int16(ipc.MetadataV4), 0)
		builder.PrependByteSlot(messageType, byte(m.kind), 0)
		builder.Finish(builder.EndObject())

		old = little.AppendUint32(old, uint32(len(builder.FinishedBytes())))
		old = slices.Concat(old, builder.FinishedBytes(), check.Must(io.ReadAll(m.body)))
	}
}

// encodeWithoutCodec adds the header of a record batch or a first dictionary to a builder.
func encodeWithoutCodec(builder *flatbuffers.Builder, m message) flatbuffers.UOffsetT {
	encode := func(t flat) flatbuffers.UOffsetT {
		b := check.Must(decodeBatch(t, ""))
		b.codec = noCodec
		return b.encode(builder)
	}
	if m.kind == ipc.MessageRecordBatch {
		return encode(m.header)
	}
	entries := encode(m.header.table(dictionaryData))
	builder.StartObject(dictionaryData + 1)
	builder.PrependUOffsetTSlot(dictionaryData, entries, 0)
	return builder.EndObject()
}

func TestTheCompressionOfArrow017(t *testing.T) {
	batch := record("x g", fromJSON(integer, "[5, 6]"), dictionary(text, `["q", "p"]`, "[1, 0]"))
	for codecName, encoding := range map[string]string{"LZ4": "lz4 stream", "lz4_frame": "lz4 stream", "ZSTD": "zstd stream"} {
		src := check.Must(OpenIPC(save(t, asArrow017(encode(encoding, batch), codecName))))
		checkMatrix(t, "0 + g + x", src, "[g[q] g[p] x] [0 1 5 1 0 6]")
	}
	_, err := frame.Collect(check.Must(OpenIPC(save(t, asArrow017(encode("zstd stream", batch), "BROTLI")))))
	check.Mentions(t, err, "BROTLI", "not supported")
}
