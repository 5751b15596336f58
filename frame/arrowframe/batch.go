package arrowframe

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/termwise/termwise/limits"
)

// batch is the metadata of an IPC record batch, or of the entries of a dictionary.
type batch struct {
	rows       int64
	nodes      []node
	buffers    []buffer
	viewCounts []int64 // the number of further buffers of each view
	codec      codec
}

// node describes an array.
type node struct{ length, nulls int64 }

// buffer is a stretch of a message's body.
type buffer struct{ at, size int64 }

// codec is the compression of a batch's buffers, as Message.fbs numbers it.
type codec int

const (
	noCodec   codec = -1
	lz4Codec  codec = 0
	zstdCodec codec = 1
)

// oldCodecs has the names that Arrow 0.17 wrote in a message's metadata, before
// a batch had a field for its compression. The buffers are laid out alike.
var oldCodecs = map[string]codec{
	"":             noCodec,
	"uncompressed": noCodec,
	"lz4":          lz4Codec,
	"lz4_frame":    lz4Codec,
	"zstd":         zstdCodec,
}

// decodeBatch reads a batch's table. oldCodec is that of its message.
func decodeBatch(t flat, oldCodec string) (batch, error) {
	b := batch{rows: t.int64(batchLength)}
	for data := range slices.Chunk(t.vector(batchNodes, nodeSize), nodeSize) {
		b.nodes = append(b.nodes, node{length: int64At(data, 0), nulls: int64At(data, 1)})
	}
	for data := range slices.Chunk(t.vector(batchBuffers, bufferSize), bufferSize) {
		b.buffers = append(b.buffers, buffer{at: int64At(data, 0), size: int64At(data, 1)})
	}
	for data := range slices.Chunk(t.vector(batchViewCounts, countSize), countSize) {
		count := int64At(data, 0)
		if count < 0 || count > int64(len(b.buffers)) {
			return b, errDamaged
		}
		b.viewCounts = append(b.viewCounts, count)
	}
	if t.has(batchCompression) {
		b.codec = codec(t.table(batchCompression).byte(compressionCodec))
		if b.codec > zstdCodec {
			return b, fmt.Errorf("the file is damaged, or has a compression newer than this reader (number %d)", b.codec)
		}
		return b, nil
	}
	named, known := oldCodecs[strings.ToLower(oldCodec)]
	if !known {
		return b, fmt.Errorf("the compression %.40q is not supported; save the file with LZ4 or Zstandard", oldCodec)
	}
	b.codec = named
	return b, nil
}

// int64At returns the i-th of the integers in data.
func int64At(data []byte, i int) int64 { return int64(little.Uint64(data[i*countSize:])) }

// keep leaves only the wanted columns in a batch whose columns have the given layouts.
func (b *batch) keep(layouts []layout, wanted []bool) error {
	kept := batch{rows: b.rows, codec: b.codec}
	for j, l := range layouts {
		viewCounts := cut(&b.viewCounts, l.views)
		for _, count := range viewCounts {
			l.buffers += int(count)
		}
		nodes := cut(&b.nodes, l.nodes)
		buffers := cut(&b.buffers, l.buffers)
		if nodes[0].length != b.rows {
			return errDamaged
		}
		if wanted[j] {
			kept.nodes = append(kept.nodes, nodes...)
			kept.buffers = append(kept.buffers, buffers...)
			kept.viewCounts = append(kept.viewCounts, viewCounts...)
		}
	}
	if len(b.nodes) > 0 || b.rows < 0 {
		return errDamaged
	}
	*b = kept
	return nil
}

// cut removes and returns the first n elements. As with [flat], too few is a panic.
func cut[T any](list *[]T, n int) []T {
	head := slices.Clip(*list)[:n]
	*list = (*list)[n:]
	return head
}

// load reads the batch's buffers from a message's body into a new body, and
// points the batch at that.
func (b *batch) load(stored *io.SectionReader) ([]byte, error) {
	var total int64
	for _, buf := range b.buffers {
		total += aligned(buf.size)
		isOutside := buf.size != 0 && !within(stored, buf.at, buf.size)
		if isOutside || total > aligned(stored.Size()) {
			return nil, errDamaged
		}
	}
	body := make([]byte, total)
	var end, inflated int64
	for i, buf := range b.buffers {
		b.buffers[i].at = end
		if buf.size == 0 {
			continue
		}
		data := body[end : end+buf.size]
		end += aligned(buf.size)
		if err := fill(data, stored, buf.at); err != nil {
			return nil, err
		}
		if b.codec != noCodec {
			size, err := inflatedSize(data)
			if err != nil {
				return nil, err
			}
			inflated += size
		}
	}
	return body, b.checkLengths(stored.Size() + inflated)
}

// aligned rounds a size up to the 8 bytes at which buffers start.
func aligned(size int64) int64 { return (size + 7) &^ 7 }

// checkLengths checks that size bytes could hold the batch's arrays, at a bit a
// row. Arrays of the null type take no bytes, hence the allowance.
func (b *batch) checkLengths(size int64) error {
	const allowance = 1 << 20
	for _, n := range b.nodes {
		if n.length < 0 || n.length > max(8*size, allowance) {
			return errDamaged
		}
	}
	return nil
}

// inflatedSize returns the size that a compressed buffer claims in its first 8
// bytes, if that is possible.
func inflatedSize(data []byte) (int64, error) {
	const (
		leftAsItWas = -1
		bestRatio   = 1 << 15 // Zstandard spends 4 bytes on a run of 128 KiB; LZ4 spends more
	)
	switch size := int64At(data, 0); {
	case size == leftAsItWas:
		return int64(len(data)), nil
	case size < 0 || size/bestRatio > int64(len(data)):
		return 0, errDamaged
	case size > math.MaxInt32:
		return 0, &limits.Error{
			What:   "bytes in a buffer of a compressed batch",
			Limit:  math.MaxInt32,
			Remedy: "write the file in smaller batches",
		}
	default:
		return size, nil
	}
}

// encode adds the batch's table to a builder.
func (b *batch) encode(builder *flatbuffers.Builder) flatbuffers.UOffsetT {
	var nodeFields, bufferFields []int64
	for _, n := range b.nodes {
		nodeFields = append(nodeFields, n.length, n.nulls)
	}
	for _, buf := range b.buffers {
		bufferFields = append(bufferFields, buf.at, buf.size)
	}
	nodes := appendVector(builder, nodeSize, nodeFields)
	buffers := appendVector(builder, bufferSize, bufferFields)
	viewCounts := appendVector(builder, countSize, b.viewCounts)

	var compression flatbuffers.UOffsetT // zero leaves its slot unset
	if b.codec != noCodec {
		builder.StartObject(compressionCodec + 1)
		builder.PrependByteSlot(compressionCodec, byte(b.codec), 0)
		compression = builder.EndObject()
	}
	builder.StartObject(batchViewCounts + 1)
	builder.PrependInt64Slot(batchLength, b.rows, 0)
	builder.PrependUOffsetTSlot(batchNodes, nodes, 0)
	builder.PrependUOffsetTSlot(batchBuffers, buffers, 0)
	builder.PrependUOffsetTSlot(batchCompression, compression, 0)
	builder.PrependUOffsetTSlot(batchViewCounts, viewCounts, 0)
	return builder.EndObject()
}
