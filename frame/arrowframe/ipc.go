package arrowframe

import (
	"bufio"
	"bytes"
	"fmt"
	"os"

	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/termwise/termwise/frame"
)

// OpenIPC returns a source that reads an Arrow IPC file, in the file format
// (Feather 2) or the stream format, a batch at a time.
//
// On Unix the file format is mapped into memory, so that the columns which are
// not wanted are never read. That cannot be done for a compressed file or a
// stream, where they are read but not converted.
func OpenIPC(path string) (frame.Source, error) { return open(path, readIPC) }

func readIPC(f *os.File, _ []frame.Field) (batches, error) {
	info, err := f.Stat()
	if err != nil {
		return batches{}, err
	}
	magic := make([]byte, len(ipc.Magic))
	if _, err := f.ReadAt(magic, 0); err != nil {
		return batches{}, fmt.Errorf("this is not an Arrow file: %v", err)
	}
	// No part of a sound file is larger than the file.
	sizes := []ipc.Option{ipc.WithBodySizeLimit(info.Size()), ipc.WithMetadataSizeLimit(info.Size())}
	if !bytes.Equal(magic, ipc.Magic) {
		r, err := ipc.NewReader(bufio.NewReader(f), sizes...)
		if err != nil {
			return batches{}, fmt.Errorf("this is not an Arrow file: %v", err)
		}
		return batches{r.Schema(), tables(r.Read), r.Release}, nil
	}
	mapped, unmap := mapFile(f, info.Size())
	r, err := guarded(func() (*ipc.FileReader, error) {
		if mapped == nil {
			return ipc.NewFileReader(f, sizes...)
		}
		return ipc.NewMappedFileReader(mapped, sizes...)
	})
	if err != nil {
		unmap()
		return batches{}, err
	}
	return batches{r.Schema(), tables(r.Read), func() { r.Close(); unmap() }}, nil
}
