package arrowframe

import (
	"errors"
	"io"
	"slices"

	"github.com/apache/arrow-go/v18/arrow/ipc"
)

// message is the metadata of an IPC message, and the place of its body.
type message struct {
	version  int16
	kind     ipc.MessageType
	header   flat
	oldCodec string // how Arrow 0.17 named the compression of the body
	body     *io.SectionReader
}

// ipcFile finds the messages of a file in either format, and reads no bodies.
type ipcFile struct {
	file   *io.SectionReader
	schema message

	indexed bool   // it is in the file format
	blocks  []byte // the file format's unread messages, dictionaries first
	at      int64  // the stream format's next message
}

// openIPCFile reads a file as far as its schema.
func openIPCFile(file *io.SectionReader) (*ipcFile, error) {
	f := &ipcFile{file: file, indexed: startsWith(file, string(ipc.Magic))}
	var err error
	switch {
	case f.indexed:
		err = f.readFooter()
	case startsWith(file, "FEA1"):
		err = errors.New("this is a file of Feather's version 1, which is not Arrow; save it again as version 2")
	default:
		f.schema, err = f.next()
		if err != nil || f.schema.kind != ipc.MessageSchema {
			err = errNotArrow
		}
	}
	if err != nil {
		return nil, err
	}
	return f, checkSchema(f.schema.header)
}

var errNotArrow = errors.New("this is not an Arrow file, or its start is damaged")

// readFooter reads the schema of the file format, and the places of its messages.
func (f *ipcFile) readFooter() error {
	data, err := footerBytes(f.file, string(ipc.Magic))
	if err != nil {
		return err
	}
	footer := flatRoot(data)
	f.schema = message{version: footer.int16(footerVersion), kind: ipc.MessageSchema, header: footer.table(footerSchema)}
	f.blocks = slices.Concat(footer.vector(footerDictionaries, blockSize), footer.vector(footerBatches, blockSize))
	return nil
}

// next returns the next message, or io.EOF.
func (f *ipcFile) next() (message, error) {
	if f.indexed {
		if len(f.blocks) == 0 {
			return message{}, io.EOF
		}
		f.at = int64(little.Uint64(f.blocks))
		f.blocks = f.blocks[blockSize:]
	}
	size, err := f.takeLength()
	if err != nil {
		return message{}, err
	}
	if size == 0 { // the end marker of a stream
		if f.indexed || f.at != f.file.Size() {
			return message{}, errDamaged
		}
		return message{}, io.EOF
	}
	data, err := f.take(size)
	if err != nil {
		return message{}, err
	}
	root := flatRoot(data)
	bodySize := root.int64(messageBodyLength)
	if !within(f.file, f.at, bodySize) {
		return message{}, errDamaged
	}
	body := io.NewSectionReader(f.file, f.at, bodySize)
	f.at += bodySize
	return message{
		version:  root.int16(messageVersion),
		kind:     ipc.MessageType(root.byte(messageType)),
		header:   root.table(messageHeader),
		oldCodec: root.lookUp(messageMetadata, "ARROW:experimental_compression"),
		body:     body,
	}, nil
}

// takeLength reads the length of a message's metadata. It follows a marker,
// except in files from before Arrow 0.15.
func (f *ipcFile) takeLength() (int64, error) {
	const marker = 0xFFFFFFFF
	word, err := f.take(lengthSize)
	if err == nil && little.Uint32(word) == marker {
		word, err = f.take(lengthSize)
	}
	if err != nil {
		return 0, err
	}
	return int64(little.Uint32(word)), nil
}

// take reads the next size bytes.
func (f *ipcFile) take(size int64) ([]byte, error) {
	data, err := readAt(f.file, f.at, size)
	f.at += size
	return data, err
}
