package arrowframe

import (
	"errors"
	"fmt"

	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/termwise/termwise/diag"
)

// projection gives the messages of an IPC file as they would be if it had only
// the wanted columns.
//
// Arrow's reader decodes every column. It also allocates whatever lengths the
// metadata states, and no recover can catch running out of memory. So it gets
// its messages from here, with the other columns struck from the metadata,
// their bytes unread, and the lengths checked.
type projection struct {
	file *ipcFile

	// These have an entry for each column of the file.
	names   []string
	layouts []layout
	wanted  []bool

	dictionaries map[int64]bool // the IDs of those that wanted columns use
	gaveSchema   bool
	err          error // what ended the messages, which may be io.EOF
}

var errNested = errors.New("the type is nested; flatten it first")

// project strikes the columns that are not wanted from the schema of a file.
func project(file *ipcFile, wanted []string) (*projection, error) {
	schema := file.schema.header
	fields := schema.tables(schemaFields)
	p := &projection{file: file, wanted: make([]bool, len(fields)), dictionaries: make(map[int64]bool)}
	for _, field := range fields {
		l, err := layoutOf(field, ipc.MetadataVersion(file.schema.version))
		if err != nil {
			return nil, err
		}
		p.names = append(p.names, field.text(fieldName))
		p.layouts = append(p.layouts, l)
	}
	for _, name := range wanted {
		at, err := position(p.names, name)
		if err != nil {
			return nil, err
		}
		if isNested(fields[at]) {
			return nil, &diag.Error{Column: name, Err: errNested}
		}
		p.wanted[at] = true
	}
	var kept []flat
	for j, field := range fields {
		if !p.wanted[j] {
			continue
		}
		if field.has(fieldDictionary) {
			p.dictionaries[field.table(fieldDictionary).int64(encodingID)] = true
		}
		kept = append(kept, field)
	}
	schema.keepTables(schemaFields, kept)
	return p, nil
}

// Retain and Release have nothing to count: all the memory is Go's.
func (*projection) Retain()  {}
func (*projection) Release() {}

// Message returns the schema, then each message that concerns a wanted column.
func (p *projection) Message() (*ipc.Message, error) {
	m, err := guarded(p.next)
	p.err = err
	return m, err
}

// cause returns why Arrow's reader stopped with err. If it was given every
// message that it asked for, then it could not make sense of one.
func (p *projection) cause(err error) error {
	if p.err != nil {
		return p.err
	}
	return fmt.Errorf("%w: %v", errDamaged, err)
}

func (p *projection) next() (*ipc.Message, error) {
	if !p.gaveSchema {
		p.gaveSchema = true
		return schemaMessage(p.file.schema), nil
	}
	for {
		m, err := p.file.next()
		switch {
		case err != nil:
			return nil, err
		case m.kind == ipc.MessageRecordBatch:
			return p.recordMessage(m)
		case m.kind != ipc.MessageDictionaryBatch:
			return nil, errDamaged
		case p.dictionaries[m.header.int64(dictionaryID)]:
			return dictionaryMessage(m)
		}
	}
}

// schemaMessage returns a schema for Arrow's reader. FlatBuffers offsets are
// relative, so the header stays valid inside a copy of the bytes around it.
func schemaMessage(m message) *ipc.Message {
	builder := flatbuffers.NewBuilder(len(m.header.Bytes))
	header := builder.CreateByteVector(m.header.Bytes) - offsetSize - m.header.Pos
	return m.rebuilt(builder, header, nil)
}

// recordMessage returns the wanted columns of a record batch.
func (p *projection) recordMessage(m message) (*ipc.Message, error) {
	b, err := decodeBatch(m.header, m.oldCodec)
	if err != nil {
		return nil, err
	}
	if err := b.keep(p.layouts, p.wanted); err != nil {
		return nil, err
	}
	body, err := b.load(m.body)
	if err != nil {
		return nil, err
	}
	builder := flatbuffers.NewBuilder(0)
	return m.rebuilt(builder, b.encode(builder), body), nil
}

// dictionaryMessage returns the entries of a dictionary, or more of them.
func dictionaryMessage(m message) (*ipc.Message, error) {
	b, err := decodeBatch(m.header.table(dictionaryData), m.oldCodec)
	if err != nil {
		return nil, err
	}
	if len(b.viewCounts) == 0 {
		// If the entries are views, Arrow's reader takes a count from here even when there is none.
		b.viewCounts = []int64{0}
	}
	body, err := b.load(m.body)
	if err != nil {
		return nil, err
	}
	builder := flatbuffers.NewBuilder(0)
	entries := b.encode(builder)
	builder.StartObject(dictionaryIsDelta + 1)
	builder.PrependInt64Slot(dictionaryID, m.header.int64(dictionaryID), 0)
	builder.PrependUOffsetTSlot(dictionaryData, entries, 0)
	builder.PrependByteSlot(dictionaryIsDelta, m.header.byte(dictionaryIsDelta), 0)
	return m.rebuilt(builder, builder.EndObject(), body), nil
}

// rebuilt returns a message of m's kind, with another body and with a header
// that is already in the builder.
func (m message) rebuilt(builder *flatbuffers.Builder, header flatbuffers.UOffsetT, body []byte) *ipc.Message {
	builder.StartObject(messageBodyLength + 1)
	builder.PrependInt64Slot(messageBodyLength, int64(len(body)), 0)
	builder.PrependUOffsetTSlot(messageHeader, header, 0)
	builder.PrependInt16Slot(messageVersion, m.version, 0)
	builder.PrependByteSlot(messageType, byte(m.kind), 0)
	builder.Finish(builder.EndObject())
	return ipc.NewMessage(memory.NewBufferBytes(builder.FinishedBytes()), memory.NewBufferBytes(body))
}
