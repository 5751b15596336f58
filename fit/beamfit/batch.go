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
	Mask    []bool
}

// encodeBatch encodes the named columns of a table.
func encodeBatch(table *frame.Frame, names []string) ([]byte, error) {
	batch := wireBatch{Rows: table.Len()}
	for _, name := range names {
		c, err := table.Column(name)
		if err != nil {
			return nil, err
		}
		batch.Columns = append(batch.Columns, wireColumn{name, c.Kind(), c.Floats(), c.Ints(), c.Bools(), c.Strings(), c.Mask()})
	}
	return encodeGob(batch)
}

func decodeBatch(data []byte) (*frame.Frame, error) {
	batch, err := decodeGob[wireBatch](data)
	if err != nil {
		return nil, err
	}
	if len(batch.Columns) == 0 {
		return frame.Blank(batch.Rows), nil
	}
	columns := make([]frame.Column, len(batch.Columns))
	for i, c := range batch.Columns {
		columns[i] = c.values().WithMissing(c.Mask)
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
