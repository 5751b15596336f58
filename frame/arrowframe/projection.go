package arrowframe

import (
	"errors"
	"math"
	"slices"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
)

// projection gives the messages of an IPC file as they would be if it had only
// the wanted columns.
//
// Arrow's reader decodes every column. It also allocates whatever lengths the
// metadata states, and no recover can catch running out of memory. So it gets
// its messages from here, with the other columns struck from the metadata,
// their bytes unread, and the lengths checked.
type projection struct {
	file         *ipcFile
	names        []string // of all the columns
	layouts      []layout
	wanted       []bool
	dictionaries map[int64]bool // the IDs of the wanted ones
	started      bool
}

func project(file *ipcFile, want []frame.Field) (*projection, error) {
	schema := file.schema.header
	fields := schema.tables(schemaFields)
	p := &projection{file: file, wanted: make([]bool, len(fields)), dictionaries: make(map[int64]bool)}
	var named []arrow.Field
	for _, field := range fields {
		l, err := layoutOf(field, ipc.MetadataVersion(file.schema.version))
		if err != nil {
			return nil, err
		}
		name := string(field.vector(fieldName, 1))
		p.names, p.layouts = append(p.names, name), append(p.layouts, l)
		named = append(named, arrow.Field{Name: name, Type: arrow.Null})
	}
	index := arrow.NewSchema(named, nil)
	for _, field := range want {
		i, err := fieldIndex(index, field.Name)
		if err != nil {
			return nil, err
		}
		if isNested(fields[i]) {
			return nil, &diag.Error{Column: field.Name, Err: errors.New("the type is nested; flatten it first")}
		}
		p.wanted[i] = true
	}
	var kept []flat
	for i, field := range fields {
		if !p.wanted[i] {
			continue
		}
		if field.has(fieldDictionary) {
			p.dictionaries[field.table(fieldDictionary).int64(dictionaryID)] = true
		}
		kept = append(kept, field)
	}
	schema.setTables(schemaFields, kept)
	return p, nil
}

// Retain and Release have nothing to count: all the memory is Go's.
func (*projection) Retain()  {}
func (*projection) Release() {}

// Message returns the schema, then each message that concerns a wanted column.
func (p *projection) Message() (*ipc.Message, error) { return guarded(p.next) }

func (p *projection) next() (*ipc.Message, error) {
	if !p.started {
		p.started = true
		return p.file.schema.encode(nil), nil
	}
	for {
		m, err := p.file.next()
		if err != nil {
			return nil, err
		}
		switch m.kind {
		case ipc.MessageRecordBatch:
			if err := p.strikeUnwanted(m.header); err != nil {
				return nil, err
			}
			return m.load(m.header)
		case ipc.MessageDictionaryBatch:
			if p.dictionaries[m.header.int64(dictionaryID)] {
				return m.load(m.header.table(dictionaryData))
			}
		default:
			return nil, errCutShort
		}
	}
}

// strikeUnwanted leaves only the wanted columns in the metadata of a batch.
func (p *projection) strikeUnwanted(batch flat) error {
	nodes, buffers, counts := batch.vector(batchNodes, nodeSize), batch.vector(batchBuffers, bufferSize), batch.vector(batchViewCounts, countSize)
	var keptNodes, keptBuffers, keptCounts []byte
	for i, l := range p.layouts {
		ownNodes, ownCounts := cut(&nodes, l.nodes*nodeSize), cut(&counts, l.views*countSize)
		for count := range slices.Chunk(ownCounts, countSize) {
			l.buffers += int(little.Uint32(count))
		}
		ownBuffers := cut(&buffers, l.buffers*bufferSize)
		if rows := int64(little.Uint64(ownNodes)); rows < 0 || rows != batch.int64(batchLength) {
			return errCutShort
		}
		if p.wanted[i] {
			keptNodes, keptBuffers, keptCounts = append(keptNodes, ownNodes...), append(keptBuffers, ownBuffers...), append(keptCounts, ownCounts...)
		}
	}
	if len(nodes) > 0 {
		return errCutShort
	}
	batch.setVector(batchNodes, nodeSize, keptNodes)
	batch.setVector(batchBuffers, bufferSize, keptBuffers)
	batch.setVector(batchViewCounts, countSize, keptCounts)
	return nil
}

// cut removes and returns the first n bytes.
func cut(data *[]byte, n int) []byte {
	head := (*data)[:n]
	*data = (*data)[n:]
	return head
}

// load reads the buffers that a batch lists into a new body, and points the batch at them.
func (m message) load(batch flat) (*ipc.Message, error) {
	buffers := batch.vector(batchBuffers, bufferSize)
	for count := range slices.Chunk(batch.vector(batchViewCounts, countSize), countSize) {
		if little.Uint64(count) > uint64(len(buffers)/bufferSize) {
			return nil, errCutShort
		}
	}
	place := func(buffer []byte) (at, size int64) {
		return int64(little.Uint64(buffer)), int64(little.Uint64(buffer[8:]))
	}
	aligned := func(size int64) int64 { return (size + 7) &^ 7 }
	var total int64
	for buffer := range slices.Chunk(buffers, bufferSize) {
		at, size := place(buffer)
		if total += aligned(size); size != 0 && !within(m.body, at, size) || total > aligned(m.body.Size()) {
			return nil, errCutShort
		}
	}
	body, end, inflated := make([]byte, total), int64(0), total
	for buffer := range slices.Chunk(buffers, bufferSize) {
		at, size := place(buffer)
		if size == 0 {
			continue
		}
		err := fill(body[end:end+size], m.body, at)
		if err == nil && batch.has(batchCompression) {
			err = checkInflation(body[end : end+size])
			inflated += int64(little.Uint64(body[end:]))
		}
		if err != nil {
			return nil, err
		}
		little.PutUint64(buffer, uint64(end))
		end += aligned(size)
	}
	if err := checkRows(batch, inflated); err != nil {
		return nil, err
	}
	return m.encode(body), nil
}

// checkRows checks that the bytes of a batch could hold its arrays, at a bit a
// row. Arrays of the null type take no bytes, hence the allowance.
func checkRows(batch flat, size int64) error {
	const allowance = 1 << 20
	for node := range slices.Chunk(batch.vector(batchNodes, nodeSize), nodeSize) {
		if little.Uint64(node) > uint64(max(8*size, allowance)) {
			return errCutShort
		}
	}
	return nil
}

// checkInflation checks the size that a compressed buffer claims in its first 8 bytes.
func checkInflation(buffer []byte) error {
	const (
		stored    = -1      // the buffer was left uncompressed
		bestRatio = 1 << 15 // Zstandard spends 4 bytes on a run of 128 KiB; LZ4 spends more
	)
	switch size := int64(little.Uint64(buffer)); {
	case size < stored || size/bestRatio > int64(len(buffer)):
		return errCutShort
	case size > math.MaxInt32:
		return &limits.Error{What: "bytes in a buffer of a compressed batch", Limit: math.MaxInt32, Remedy: "write the file in smaller batches"}
	}
	return nil
}

// encode returns a message for Arrow's reader. FlatBuffers offsets are
// relative, so the header stays valid inside a copy of the bytes around it.
func (m message) encode(body []byte) *ipc.Message {
	b := flatbuffers.NewBuilder(len(m.header.Bytes) + 64)
	header := b.CreateByteVector(m.header.Bytes) - offsetSize - m.header.Pos
	b.StartObject(messageBodyLength + 1)
	b.PrependInt64Slot(messageBodyLength, int64(len(body)), 0)
	b.PrependUOffsetTSlot(messageHeader, header, 0)
	b.PrependInt16Slot(messageVersion, m.version, 0)
	b.PrependByteSlot(messageType, byte(m.kind), 0)
	b.Finish(b.EndObject())
	return ipc.NewMessage(memory.NewBufferBytes(b.FinishedBytes()), memory.NewBufferBytes(body))
}
