package arrowframe

import (
	"errors"
	"fmt"
	"io"
)

var errDamaged = errors.New("the file is cut short or damaged")

// guarded turns the panic that a damaged file can cause in a decoder into an error.
func guarded[T any](read func() (T, error)) (result T, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", errDamaged, cause)
		}
	}()
	return read()
}

// within reports whether r has size bytes from the position at.
func within(r *io.SectionReader, at, size int64) bool {
	return at >= 0 && size >= 0 && size <= r.Size()-at
}

// readAt checks a range before it allocates for it.
func readAt(r *io.SectionReader, at, size int64) ([]byte, error) {
	if !within(r, at, size) {
		return nil, errDamaged
	}
	data := make([]byte, size)
	return data, fill(data, r, at)
}

// fill reads len(data) bytes. It never returns io.EOF, which would pass for the
// end of the rows.
func fill(data []byte, r io.ReaderAt, at int64) error {
	switch n, err := r.ReadAt(data, at); {
	case n == len(data):
		return nil
	case errors.Is(err, io.EOF):
		return errDamaged
	default:
		return err
	}
}

func startsWith(r *io.SectionReader, magic string) bool {
	start, err := readAt(r, 0, int64(len(magic)))
	return err == nil && string(start) == magic
}

// lengthSize is the size of the length of a footer or a message.
const lengthSize = 4

// footerBytes returns the footer of an Arrow or a Parquet file. Both end with
// the footer, its length, and the format's magic bytes.
func footerBytes(r *io.SectionReader, magic string) ([]byte, error) {
	tailSize := int64(lengthSize + len(magic))
	tailStart := r.Size() - tailSize
	tail, err := readAt(r, tailStart, tailSize)
	if err != nil {
		return nil, err
	}
	if string(tail[lengthSize:]) != magic {
		return nil, errDamaged
	}
	size := int64(little.Uint32(tail))
	return readAt(r, tailStart-size, size)
}
