package arrowframe

import (
	"bytes"
	"errors"
	"io"

	"github.com/apache/arrow-go/v18/arrow/ipc"
)

var errCutShort = errors.New("the file is cut short or damaged")

// message is the metadata of an IPC message, and the place of its body.
type message struct {
	version int16
	kind    ipc.MessageType
	header  flat
	body    *io.SectionReader
}

// ipcFile finds the messages of a file in either format, and reads no bodies.
type ipcFile struct {
	file   *io.SectionReader
	schema message

	indexed bool   // it is in the file format
	blocks  []byte // the file format's unread messages, dictionaries first
	at      int64  // the stream format's next message
}

func openIPCFile(file *io.SectionReader) (*ipcFile, error) {
	magic, err := readAt(file, 0, int64(len(ipc.Magic)))
	if err != nil {
		return nil, err
	}
	f := &ipcFile{file: file, indexed: bytes.Equal(magic, ipc.Magic)}
	if f.indexed {
		err = f.readFooter()
	} else if f.schema, err = f.next(); err != nil || f.schema.kind != ipc.MessageSchema {
		err = errors.New("this is not an Arrow file, or its start is damaged")
	}
	if err != nil {
		return nil, err
	}
	return f, checkSchema(f.schema.header)
}

// readFooter reads the end of the file format: the footer, its length, and the magic.
func (f *ipcFile) readFooter() error {
	tailSize := int64(4 + len(ipc.Magic))
	tail, err := readAt(f.file, f.file.Size()-tailSize, tailSize)
	if err != nil {
		return err
	}
	if !bytes.HasSuffix(tail, ipc.Magic) {
		return errCutShort
	}
	size := int64(little.Uint32(tail))
	data, err := readAt(f.file, f.file.Size()-tailSize-size, size)
	if err != nil {
		return err
	}
	footer := flatRoot(data)
	f.schema = message{version: footer.int16(footerVersion), kind: ipc.MessageSchema, header: footer.table(footerSchema)}
	f.blocks = append(footer.vector(footerDictionaries, blockSize), footer.vector(footerBatches, blockSize)...)
	return nil
}

// next returns the next message, or io.EOF.
func (f *ipcFile) next() (message, error) {
	if f.indexed {
		if len(f.blocks) == 0 {
			return message{}, io.EOF
		}
		f.at, f.blocks = int64(little.Uint64(f.blocks)), f.blocks[blockSize:]
	}
	// The length follows a marker, except in files from before Arrow 0.15.
	const marker = 0xFFFFFFFF
	word, err := f.take(4)
	if err == nil && little.Uint32(word) == marker {
		word, err = f.take(4)
	}
	if err != nil {
		return message{}, err
	}
	size := int64(little.Uint32(word))
	if size == 0 {
		if f.indexed || f.at != f.file.Size() {
			return message{}, errCutShort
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
		return message{}, errCutShort
	}
	body := io.NewSectionReader(f.file, f.at, bodySize)
	f.at += bodySize
	return message{root.int16(messageVersion), ipc.MessageType(root.byte(messageType)), root.table(messageHeader), body}, nil
}

func (f *ipcFile) take(size int64) ([]byte, error) {
	data, err := readAt(f.file, f.at, size)
	f.at += size
	return data, err
}

func within(r *io.SectionReader, at, size int64) bool {
	return at >= 0 && size >= 0 && size <= r.Size()-at
}

// readAt checks a range before it allocates for it.
func readAt(r *io.SectionReader, at, size int64) ([]byte, error) {
	if !within(r, at, size) {
		return nil, errCutShort
	}
	data := make([]byte, size)
	return data, fill(data, r, at)
}

// fill never returns io.EOF, which would pass for the end of the rows.
func fill(data []byte, r io.ReaderAt, at int64) error {
	switch n, err := r.ReadAt(data, at); {
	case n == len(data):
		return nil
	case errors.Is(err, io.EOF):
		return errCutShort
	default:
		return err
	}
}
