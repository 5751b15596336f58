package arrowframe

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// OpenParquet returns a source that reads a Parquet file in chunks of 65,536
// rows, and reads only the wanted columns.
func OpenParquet(path string) (frame.Source, error) { return open(path, readParquet) }

func readParquet(content *io.SectionReader, want []frame.Field) (batches, error) {
	properties := parquet.NewReaderProperties(memory.DefaultAllocator)
	properties.BufferedStreamEnabled = true // a page at a time, not a row group
	stored, err := file.NewParquetReader(content, file.WithReadProps(properties))
	if err != nil {
		return batches{}, err
	}
	if err := checkStoredSchema(stored); err != nil {
		return batches{}, err
	}
	reader, err := pqarrow.NewFileReader(stored, pqarrow.ArrowReadProperties{BatchSize: 1 << 16}, memory.DefaultAllocator)
	if err != nil {
		return batches{}, err
	}
	schema, err := reader.Schema()
	if err != nil {
		return batches{}, err
	}
	var leaves []int
	for _, field := range want {
		i, err := fieldIndex(schema, field.Name)
		if err != nil {
			return batches{}, err
		}
		if !reader.Manifest.Fields[i].IsLeaf() {
			return batches{}, &diag.Error{Column: field.Name, Err: fmt.Errorf("the type %v is nested; flatten it first", schema.Field(i).Type)}
		}
		leaves = append(leaves, reader.Manifest.Fields[i].ColIndex)
	}
	left := stored.NumRows()
	next := func() (frame.Table, error) { // with no columns, the footer has the answer
		if left <= 0 {
			return nil, io.EOF
		}
		return frame.Blank(int(min(left, 1<<16))), nil
	}
	release := func() {}
	if len(leaves) > 0 && left > 0 {
		records, err := reader.GetRecordReader(context.Background(), leaves, nil)
		if err != nil {
			return batches{}, err
		}
		next, release = tables(records.Read), records.Release
	}
	// The decoder can take a damaged page for the end of the file.
	counted := func() (frame.Table, error) {
		t, err := next()
		if err == nil {
			left -= int64(t.Len())
		} else if errors.Is(err, io.EOF) && left != 0 {
			err = fmt.Errorf("the file is damaged: %d of its %d rows could not be read", left, stored.NumRows())
		}
		return t, err
	}
	return batches{names(schema), counted, release}, nil
}

// checkStoredSchema checks the IPC message in which Arrow's writers record their types.
func checkStoredSchema(stored *file.Reader) error {
	encoded := stored.MetaData().KeyValueMetadata().FindValue("ARROW:schema")
	if encoded == nil {
		return nil
	}
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(*encoded, "="))
	if err == nil {
		_, err = openIPCFile(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	}
	if err != nil {
		return errors.New("the file's Arrow schema is damaged")
	}
	return nil
}
