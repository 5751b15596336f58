package arrowframe

import (
	"fmt"

	"github.com/apache/arrow-go/v18/arrow/ipc"
)

// The tags of Arrow's types, as Schema.fbs numbers them.
const (
	tagNull = iota + 1
	tagInt
	tagFloat
	tagBinary
	tagString
	tagBool
	tagDecimal
	tagDate
	tagTime
	tagTimestamp
	tagInterval
	tagList
	tagStruct
	tagUnion
	tagFixedBinary
	tagFixedList
	tagMap
	tagDuration
	tagLargeBinary
	tagLargeString
	tagLargeList
	tagRunEnd
	tagBinaryView
	tagStringView
	tagListView
	tagLargeListView
)

// layout counts the entries that a column has in the vectors of a batch.
// A view has more buffers besides, and each batch says how many.
type layout struct{ nodes, buffers, views int }

// checkSchema checks that the vectors of a schema lie within it and that its
// fields form no loop, both of which Arrow's reader takes on trust. To reach for
// a vector is to check it; see [flat].
func checkSchema(schema flat) error {
	mostFields := len(schema.Bytes) / offsetSize
	schema.vector(schemaMetadata, offsetSize)
	fields := schema.tables(schemaFields)
	for i := 0; i < len(fields); i++ { // the list grows as children are found
		f := fields[i]
		f.vector(fieldMetadata, offsetSize)
		if f.byte(fieldTag) == tagUnion {
			f.table(fieldType).vector(unionCodes, codeSize)
		}
		fields = append(fields, f.tables(fieldChildren)...)
		if len(fields) > mostFields {
			return errDamaged
		}
	}
	return nil
}

// layoutOf returns the layout of a field of a checked schema, with all its descendants.
func layoutOf(field flat, version ipc.MetadataVersion) (layout, error) {
	var l layout
	todo := []flat{field}
	for len(todo) > 0 {
		f := todo[0]
		todo = todo[1:]
		l.nodes++
		if f.has(fieldDictionary) { // a batch holds only the indexes
			l.buffers += 2
			continue
		}
		switch tag := f.byte(fieldTag); tag {
		case tagNull, tagRunEnd:
		case tagStruct, tagFixedList:
			l.buffers++
		case tagInt, tagFloat, tagBool, tagDecimal, tagDate, tagTime, tagTimestamp, tagInterval, tagDuration,
			tagFixedBinary, tagList, tagLargeList, tagMap:
			l.buffers += 2
		case tagBinary, tagString, tagLargeBinary, tagLargeString, tagListView, tagLargeListView:
			l.buffers += 3
		case tagBinaryView, tagStringView:
			l.buffers += 2
			l.views++
		case tagUnion:
			l.buffers++
			if dense := f.table(fieldType).int16(unionMode) != 0; dense {
				l.buffers++
			}
			if version < ipc.MetadataV5 { // which took away the validity bitmap
				l.buffers++
			}
		default:
			return l, fmt.Errorf("the file is damaged, or has a type newer than this reader (number %d)", tag)
		}
		todo = append(todo, f.tables(fieldChildren)...)
	}
	return l, nil
}

func isNested(field flat) bool {
	return len(field.vector(fieldChildren, offsetSize)) > 0 || field.byte(fieldTag) == tagUnion
}
