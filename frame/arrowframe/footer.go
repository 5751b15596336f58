package arrowframe

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/metadata"
	"github.com/apache/arrow-go/v18/parquet/schema"
	"github.com/apache/thrift/lib/go/thrift"

	"github.com/termwise/termwise/diag"
)

// The bytes with which a Parquet file starts and ends.
const (
	parquetMagic          = "PAR1"
	encryptedParquetMagic = "PARE"
)

// footer is the metadata of a Parquet file.
//
// Arrow's reader interprets the type of every column, and fails the file if it
// does not know one. So the footer is decoded here, and the reader is given one
// that describes only the wanted columns.
type footer struct {
	meta    *metadata.FileMetaData // without its Schema until it is projected
	names   []string
	columns []parquetColumn // one for each name
}

// parquetColumn is a column at the top level of a Parquet schema.
type parquetColumn struct {
	element int // its place in the list of the schema's elements
	chunk   int // its place among the chunks of a row group
	nested  bool

	// What Parquet has no type for, and Arrow's writers record on the side.
	isDictionary bool
	isDuration   bool
}

func readFooter(content *io.SectionReader) (*footer, error) {
	switch {
	case startsWith(content, encryptedParquetMagic):
		return nil, errors.New("the file is encrypted; save it again without encryption")
	case !startsWith(content, parquetMagic):
		return nil, errors.New("this is not a Parquet file, or its start is damaged")
	}
	data, err := footerBytes(content, parquetMagic)
	if err != nil {
		return nil, err
	}
	f := &footer{meta: new(metadata.FileMetaData)}
	f.meta.FileMetaData = newLike(f.meta.FileMetaData)
	f.meta.SetSourceFileSize(content.Size())
	decoder := thrift.NewTCompactProtocolConf(&thrift.TMemoryBuffer{Buffer: bytes.NewBuffer(data)}, nil)
	if err := f.meta.Read(context.Background(), decoder); err != nil {
		return nil, fmt.Errorf("%w: its footer cannot be decoded", errDamaged)
	}
	if err := f.listColumns(); err != nil {
		return nil, err
	}
	return f, f.noteArrowTypes()
}

// newLike returns a new value of a type that its package exposes but does not let others name.
func newLike[T any](*T) *T { return new(T) }

// listColumns walks the schema, which is a tree listed depth first. Each leaf has
// a chunk in every row group.
func (f *footer) listColumns() error {
	elements := f.meta.GetSchema()
	next := 1 // the root is first
	leaves := 0
	for range elements[0].GetNumChildren() {
		top := elements[next]
		isRepeated := parquet.Repetition(top.GetRepetitionType()) == parquet.Repetitions.Repeated
		f.names = append(f.names, top.GetName())
		f.columns = append(f.columns, parquetColumn{element: next, chunk: leaves, nested: isRepeated || top.GetNumChildren() > 0})
		for unvisited := 1; unvisited > 0; unvisited-- {
			children := int(elements[next].GetNumChildren())
			if children == 0 && elements[next].IsSetType() {
				leaves++
			}
			unvisited += children
			next++
		}
	}
	if next != len(elements) {
		return errDamaged
	}
	for _, group := range f.meta.RowGroups {
		if len(group.Columns) != leaves {
			return errDamaged
		}
	}
	return nil
}

// lookUp returns the value of a key in the file's metadata, or "".
func (f *footer) lookUp(key string) string {
	if value := f.meta.KeyValueMetadata().FindValue(key); value != nil {
		return *value
	}
	return ""
}

// noteArrowTypes reads the IPC schema in which Arrow's writers record their types.
func (f *footer) noteArrowTypes() error {
	encoded := f.lookUp("ARROW:schema")
	if encoded == "" {
		return nil
	}
	errSchema := fmt.Errorf("%w: its Arrow schema cannot be decoded", errDamaged)
	data, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if err != nil {
		return errSchema
	}
	stored, err := openIPCFile(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))))
	if err != nil {
		return errSchema
	}
	fields := make(map[string]flat)
	for _, field := range stored.schema.header.tables(schemaFields) {
		fields[field.text(fieldName)] = field
	}
	for j, name := range f.names {
		if field, found := fields[name]; found {
			f.columns[j].isDictionary = field.has(fieldDictionary)
			f.columns[j].isDuration = field.byte(fieldTag) == tagDuration
		}
	}
	return nil
}

// project leaves only the wanted columns in the metadata, and returns them.
func (f *footer) project(wanted []string) ([]parquetColumn, error) {
	var kept []parquetColumn
	var nodes schema.FieldList
	for _, name := range wanted {
		at, err := position(f.names, name)
		if err != nil {
			return nil, err
		}
		node, err := f.node(f.columns[at])
		if err != nil {
			return nil, &diag.Error{Column: name, Err: err}
		}
		kept = append(kept, f.columns[at])
		nodes = append(nodes, node)
	}
	if err := f.checkGroups(kept); err != nil {
		return nil, err
	}
	root, err := schema.NewGroupNode("schema", parquet.Repetitions.Required, nodes, noFieldID)
	if err != nil {
		return nil, err
	}
	f.meta.Schema = schema.NewSchema(root)
	f.meta.FileMetaData.KeyValueMetadata = nil // the Arrow schema there describes every column
	f.meta.WriterVersion()                     // which it works out on first use, and its row groups need
	for _, group := range f.meta.RowGroups {
		all := group.Columns
		group.Columns = nil
		for _, c := range kept {
			group.Columns = append(group.Columns, all[c.chunk])
		}
	}
	return kept, nil
}

// noFieldID marks a node of a schema that has no number.
const noFieldID = -1

// node returns the type of a column, as Arrow's reader should take it.
func (f *footer) node(c parquetColumn) (schema.Node, error) {
	switch {
	case c.nested:
		return nil, errNested
	case c.isDuration: // as integers, it would be in a unit that nothing shows
		return nil, unusableType("duration")
	}
	node, err := guarded(func() (*schema.PrimitiveNode, error) {
		return schema.PrimitiveNodeFromThrift(f.meta.GetSchema()[c.element])
	})
	if err != nil {
		return nil, errors.New("its logical type is damaged, or newer than this reader; cast it first")
	}
	if _, isEnum := node.LogicalType().(schema.EnumLogicalType); isEnum { // Arrow's reader would give bytes
		return schema.NewPrimitiveNodeLogical(node.Name(), node.RepetitionType(),
			schema.StringLogicalType{}, node.PhysicalType(), node.TypeLength(), noFieldID)
	}
	return node, nil
}

// checkGroups checks that each row group agrees with its columns about its rows.
// The footer's own total is never used: some writers get it wrong.
func (f *footer) checkGroups(columns []parquetColumn) error {
	if len(columns) == 0 { // only the rows will be counted, and any plain column can confirm them
		for _, c := range f.columns {
			if !c.nested {
				columns = []parquetColumn{c}
				break
			}
		}
	}
	for i, group := range f.meta.RowGroups {
		if group.NumRows < 0 {
			return errDamaged
		}
		for _, c := range columns {
			switch chunk := group.Columns[c.chunk]; {
			case chunk.GetFilePath() != "":
				return errors.New("the file only lists rows that are in other files; open their directory")
			case chunk.IsSetMetaData() && chunk.MetaData.NumValues != group.NumRows:
				return fmt.Errorf("%w: row group %d has %d rows, but one of its columns has %d",
					errDamaged, i+1, group.NumRows, chunk.MetaData.NumValues)
			}
		}
	}
	return nil
}
