package arrowframe

import (
	"encoding/binary"

	flatbuffers "github.com/google/flatbuffers/go"
)

// The slots of the tables in Arrow's Message.fbs, Schema.fbs and File.fbs.
// The library's own accessors for them are internal.
const (
	messageVersion, messageType, messageHeader, messageBodyLength  = 0, 1, 2, 3
	footerVersion, footerSchema, footerDictionaries, footerBatches = 0, 1, 2, 3

	schemaFields, schemaMetadata                                                  = 1, 2
	fieldName, fieldTag, fieldType, fieldDictionary, fieldChildren, fieldMetadata = 0, 2, 3, 4, 5, 6
	unionMode, unionCodes                                                         = 0, 1

	dictionaryID, dictionaryData                                             = 0, 1 // an encoding has its ID in the same slot
	batchLength, batchNodes, batchBuffers, batchCompression, batchViewCounts = 0, 1, 2, 3, 4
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

func flatRoot(data []byte) flat {
	return flat{flatbuffers.Table{Bytes: data[:len(data):len(data)], Pos: flatbuffers.GetUOffsetT(data)}}
}

func vtableOffset(slot int) flatbuffers.VOffsetT { return flatbuffers.VOffsetT(4 + 2*slot) }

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

// setVector overwrites the vector in a slot with one that is no longer.
func (f flat) setVector(slot, size int, elements []byte) {
	if f.has(slot) {
		copy(f.vector(slot, size), elements)
		f.MutateUint32(f.Vector(f.offset(slot))-offsetSize, uint32(len(elements)/size))
	}
}

// setTables is setVector for some of the vector's own tables.
func (f flat) setTables(slot int, kept []flat) {
	var pointers []byte
	for _, t := range kept {
		pointers = little.AppendUint32(pointers, uint32(t.Pos-f.Vector(f.offset(slot)))-uint32(len(pointers)))
	}
	f.setVector(slot, offsetSize, pointers)
}
