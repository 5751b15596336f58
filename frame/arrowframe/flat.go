package arrowframe

import (
	"encoding/binary"
	"slices"

	flatbuffers "github.com/google/flatbuffers/go"
)

// The slots of the tables in Arrow's Message.fbs, Schema.fbs and File.fbs, each
// named for its table and its field. The library's own accessors are internal.
const (
	messageVersion    = 0
	messageType       = 1
	messageHeader     = 2
	messageBodyLength = 3
	messageMetadata   = 4

	footerVersion      = 0
	footerSchema       = 1
	footerDictionaries = 2
	footerBatches      = 3

	schemaFields   = 1
	schemaMetadata = 2

	fieldName       = 0
	fieldTag        = 2
	fieldType       = 3
	fieldDictionary = 4
	fieldChildren   = 5
	fieldMetadata   = 6

	pairKey   = 0
	pairValue = 1

	unionMode  = 0
	unionCodes = 1

	encodingID = 0

	dictionaryID      = 0
	dictionaryData    = 1
	dictionaryIsDelta = 2

	batchLength      = 0
	batchNodes       = 1
	batchBuffers     = 2
	batchCompression = 3
	batchViewCounts  = 4

	compressionCodec = 0
)

// The sizes in bytes of the elements of vectors.
const (
	offsetSize = 4  // the distance to a table
	codeSize   = 4  // an int32
	countSize  = 8  // an int64
	nodeSize   = 16 // an array's length and its number of nulls
	bufferSize = 16 // a buffer's position in the body and its length
	blockSize  = 24 // a message's position in the file and its lengths
)

var little = binary.LittleEndian

// flat is a FlatBuffers table. In damaged bytes its methods panic with an
// index out of range, so they are called only under [guarded].
type flat struct{ flatbuffers.Table }

// flatRoot returns the table that data starts with.
func flatRoot(data []byte) flat {
	return flat{Table: flatbuffers.Table{Bytes: slices.Clip(data), Pos: flatbuffers.GetUOffsetT(data)}}
}

// vtableOffset locates a slot in a vtable, which has two lengths and then the slots, of 2 bytes each.
func vtableOffset(slot int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*slot) }

// offset returns the distance from the table to a slot, or 0 if it is not set.
func (f flat) offset(slot int) flatbuffers.UOffsetT {
	return flatbuffers.UOffsetT(f.Offset(vtableOffset(slot)))
}

func (f flat) has(slot int) bool    { return f.offset(slot) != 0 }
func (f flat) byte(slot int) byte   { return f.GetByteSlot(vtableOffset(slot), 0) }
func (f flat) int16(slot int) int16 { return f.GetInt16Slot(vtableOffset(slot), 0) }
func (f flat) int64(slot int) int64 { return f.GetInt64Slot(vtableOffset(slot), 0) }

// table returns the table in a slot, which must be set.
func (f flat) table(slot int) flat {
	if !f.has(slot) {
		panic("a part of its metadata is absent")
	}
	return f.follow(f.Pos + f.offset(slot))
}

// follow returns the table that a pointer leads to.
func (f flat) follow(pointer flatbuffers.UOffsetT) flat {
	f.Pos = f.Indirect(pointer)
	return f
}

// vector returns the elements in a slot, each of the given size, without a copy.
func (f flat) vector(slot, size int) []byte {
	if !f.has(slot) {
		return nil
	}
	end := int64(f.VectorLen(f.offset(slot))) * int64(size)
	return f.Bytes[f.Vector(f.offset(slot)):][:end:end]
}

// tables returns the tables of the vector in a slot.
func (f flat) tables(slot int) []flat {
	all := make([]flat, len(f.vector(slot, offsetSize))/offsetSize)
	for i := range all {
		all[i] = f.follow(f.Vector(f.offset(slot)) + flatbuffers.UOffsetT(i*offsetSize))
	}
	return all
}

// text returns the string in a slot.
func (f flat) text(slot int) string { return string(f.vector(slot, 1)) }

// lookUp returns the value of a key in the vector of pairs in a slot, or "".
func (f flat) lookUp(slot int, key string) string {
	for _, pair := range f.tables(slot) {
		if pair.text(pairKey) == key {
			return pair.text(pairValue)
		}
	}
	return ""
}

// keepTables shortens the vector in a slot, in place, to some of its own tables.
func (f flat) keepTables(slot int, kept []flat) {
	if !f.has(slot) {
		return
	}
	start := f.Vector(f.offset(slot))
	f.MutateUint32(start-offsetSize, uint32(len(kept))) // the length precedes the elements
	for i, t := range kept {
		pointer := start + flatbuffers.UOffsetT(i*offsetSize)
		f.MutateUOffsetT(pointer, t.Pos-pointer)
	}
}

// appendVector adds a vector of structs that consist of int64 fields, given in
// order, to a builder. size is that of one struct.
func appendVector(b *flatbuffers.Builder, size int, fields []int64) flatbuffers.UOffsetT {
	length := len(fields) * countSize / size
	b.StartVector(size, length, countSize)
	for _, field := range slices.Backward(fields) {
		b.PrependInt64(field)
	}
	return b.EndVector(length)
}
