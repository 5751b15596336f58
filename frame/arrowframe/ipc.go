package arrowframe

import (
	"io"

	"github.com/apache/arrow-go/v18/arrow/ipc"

	"github.com/termwise/termwise/frame"
)

// readIPC is the [format] of Arrow's files and streams.
func readIPC(content *io.SectionReader, wanted []string) (batches, error) {
	file, err := openIPCFile(content)
	if err != nil {
		return batches{}, err
	}
	p, err := project(file, wanted)
	if err != nil {
		return batches{}, err
	}
	reader, err := ipc.NewReaderFromMessageReader(p, ipc.WithEnsureNativeEndian(true))
	if err != nil {
		return batches{}, p.cause(err)
	}
	next := func() (frame.Table, error) {
		record, err := reader.Read()
		switch {
		case err != nil:
			return nil, p.cause(err)
		case record == nil:
			return nil, io.EOF
		}
		return Table(record), nil
	}
	return batches{
		names:  p.names,
		index:  pandasIndex(file.schema.header.lookUp(schemaMetadata, pandasKey), p.names),
		schema: reader.Schema(),
		next:   next,
		close:  reader.Release,
	}, nil
}
