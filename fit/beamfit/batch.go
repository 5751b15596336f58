package beamfit

import "github.com/termwise/termwise/frame"

// wireBatch is a table on its way between stages.
type wireBatch struct {
	Rows    int
	Columns []wireColumn
}

// wireColumn has the storage of every kind of column that a struct can give.
// Each uses its own.
type wireColumn struct {
	Name    string
	Kind    frame.Kind
	Floats  []float64
	Ints    []int64
	Bools   []bool
	Strings []string
	IsTime  bool
	Mask    []bool
}

func encodeBatch(table *frame.Frame) ([]byte, error) {
	batch := wireBatch{Rows: table.Len()}
	for _, c := range table.Columns() {
		batch.Columns = append(batch.Columns, wireColumn{
			Name:    c.Name(),
			Kind:    c.Kind(),
			Floats:  c.Floats(),
			Ints:    c.Ints(),
			Bools:   c.Bools(),
			Strings: c.Strings(),
			IsTime:  c.IsTime(),
			Mask:    c.Mask(),
		})
	}
	return encodeGob(batch)
}

// decodeBatch returns the table of a batch, with the kinds that its columns have over all the rows.
func decodeBatch(data []byte, fields []frame.Field) (*frame.Frame, error) {
	batch, err := decodeGob[wireBatch](data)
	if err != nil {
		return nil, err
	}
	if len(batch.Columns) == 0 {
		return frame.Blank(batch.Rows), nil
	}
	columns := make([]frame.Column, len(batch.Columns))
	for j, c := range batch.Columns {
		column := c.values().WithMissing(c.Mask)
		if c.IsTime {
			column, err = asTimes(column)
			if err != nil {
				return nil, err
			}
		}
		columns[j] = withKind(column, fields[j].Kind)
	}
	return frame.New(columns...)
}

func (c wireColumn) values() frame.Column {
	switch c.Kind {
	case frame.KindInt:
		return frame.Ints(c.Name, c.Ints)
	case frame.KindBool:
		return frame.Bools(c.Name, c.Bools)
	case frame.KindText:
		return frame.Strings(c.Name, c.Strings)
	}
	return frame.Floats(c.Name, c.Floats)
}

// asTimes marks text as written from times, without parsing it: it appends the
// text to an empty column of them.
func asTimes(text frame.Column) (frame.Column, error) {
	var chunks []frame.Table
	for _, column := range []frame.Column{frame.Times(text.Name(), nil), text} {
		chunk, err := frame.New(column)
		if err != nil {
			return text, err
		}
		chunks = append(chunks, chunk)
	}
	joined, err := frame.Collect(frame.SourceOf(chunks...))
	if err != nil {
		return text, err
	}
	return joined.Column(text.Name())
}

// withKind converts integers to floats, and a column with no value to any kind.
func withKind(column frame.Column, kind frame.Kind) frame.Column {
	if column.Kind() == kind {
		return column
	}
	values := make([]frame.Value, column.Len())
	for i := range values {
		values[i] = column.At(i)
	}
	return frame.ColumnOf(column.Name(), kind, values)
}
