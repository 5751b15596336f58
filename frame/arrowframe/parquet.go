package arrowframe

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/pqarrow"

	"github.com/termwise/termwise/frame"
)

// parquetChunkRows is the most rows in a chunk of a Parquet file.
const parquetChunkRows = 1 << 16

// readParquet is the [format] of Parquet files.
func readParquet(content *io.SectionReader, wanted []string) (batches, error) {
	f, err := readFooter(content)
	if err != nil {
		return batches{}, err
	}
	index := pandasIndex(f.lookUp(pandasKey), f.names)
	columns, err := f.project(wanted)
	if err != nil {
		return batches{}, err
	}

	pageProperties := parquet.NewReaderProperties(memory.DefaultAllocator)
	pageProperties.BufferedStreamEnabled = true // a page at a time, not a row group
	pageProperties.MaxCompressedPageSize = content.Size()
	pages, err := file.NewParquetReader(content, file.WithMetadata(f.meta), file.WithReadProps(pageProperties))
	if err != nil {
		return batches{}, err
	}
	properties := pqarrow.ArrowReadProperties{BatchSize: parquetChunkRows}
	for j, c := range columns {
		properties.SetReadDict(j, c.isDictionary)
	}
	reader, err := pqarrow.NewFileReader(pages, properties, memory.DefaultAllocator)
	if err != nil {
		return batches{}, err
	}
	schema, err := reader.Schema()
	if err != nil {
		return batches{}, err
	}
	groups := &rowGroups{reader: reader}
	return batches{names: f.names, index: index, schema: schema, next: groups.next, close: groups.release}, nil
}

// rowGroups reads a Parquet file one row group after another. A chunk never spans
// two, since Arrow's reader would merge their dictionaries, and so declare an
// order of levels that neither has.
type rowGroups struct {
	reader  *pqarrow.FileReader
	started int                  // the number of groups begun
	left    int64                // the unread rows of the current group
	records pqarrow.RecordReader // of the current group; nil if no column is wanted
}

// next returns the next chunk, or io.EOF.
func (g *rowGroups) next() (frame.Table, error) {
	for g.left == 0 {
		if g.started == g.reader.ParquetReader().NumRowGroups() {
			return nil, io.EOF
		}
		if err := g.startGroup(); err != nil {
			return nil, g.blame(err)
		}
	}
	rows := min(g.left, parquetChunkRows)
	g.left -= rows
	if g.records == nil {
		return frame.Blank(int(rows)), nil
	}
	record, err := g.records.Read()
	if err != nil {
		return nil, g.blame(err)
	}
	for _, column := range record.Columns() {
		if int64(column.Len()) != rows {
			return nil, g.blame(errRowCount)
		}
	}
	return Table(record), nil
}

func (g *rowGroups) startGroup() error {
	g.release()
	group := g.started
	g.started++
	g.left = g.reader.ParquetReader().MetaData().RowGroups[group].NumRows
	if g.left == 0 || len(g.reader.Manifest.Fields) == 0 {
		return nil
	}
	var err error
	g.records, err = g.reader.GetRecordReader(context.Background(), nil, []int{group})
	return err
}

var errRowCount = fmt.Errorf("%w: the pages do not hold the rows that the footer lists", errDamaged)

// blame says in which row group the decoder failed.
func (g *rowGroups) blame(err error) error {
	if errors.Is(err, io.EOF) { // it can take a damaged page for the end of the file
		err = errRowCount
	}
	return fmt.Errorf("row group %d cannot be read: %w", g.started, err)
}

func (g *rowGroups) release() {
	if g.records != nil {
		g.records.Release()
		g.records = nil
	}
}
