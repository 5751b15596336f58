package arrowframe

import (
	"io"

	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/termwise/termwise/frame"
)

// OpenIPC returns a source that reads an Arrow IPC file, in the file format
// (Feather 2) or the stream format, compressed or not. It reads only the wanted
// columns, and holds one batch of them at a time.
//
// A stream must have the end marker that closing its writer adds, since without
// it nothing tells a whole file from one cut between two batches.
func OpenIPC(path string) (frame.Source, error) { return open(path, readIPC) }

func readIPC(content *io.SectionReader, want []frame.Field) (batches, error) {
	file, err := openIPCFile(content)
	if err != nil {
		return batches{}, err
	}
	p, err := project(file, want)
	if err != nil {
		return batches{}, err
	}
	r, err := ipc.NewReaderFromMessageReader(p, ipc.WithEnsureNativeEndian(true))
	if err != nil {
		return batches{}, err
	}
	return batches{p.names, tables(r.Read), r.Release}, nil
}
