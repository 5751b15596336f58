package arrowframe

import (
	"fmt"
	"math"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
)

// kindOf returns the kind that [convert] gives to a type, if it can convert it.
// The null type has none of its own.
func kindOf(t arrow.DataType) frame.Kind {
	switch id := t.ID(); {
	case id == arrow.NULL:
		return frame.KindUnknown
	case id == arrow.BOOL:
		return frame.KindBool
	case id == arrow.DICTIONARY:
		return frame.KindFactor
	case arrow.IsInteger(id):
		return frame.KindInt
	case arrow.IsFloating(id), arrow.IsDecimal(id):
		return frame.KindFloat
	}
	return frame.KindText
}

// commonKind returns the kind of a column that has kind a in some parts and b in another.
//
// Where the two cannot share a column, one of them must prove to be all null. That
// is taken to be the numbers, which is how writers type a column with no values.
func commonKind(a, b frame.Kind) frame.Kind {
	switch {
	case a == b || b == frame.KindUnknown:
		return a
	case a.IsNumber() && b.IsNumber():
		return frame.KindFloat
	case a.IsText() && b.IsText():
		return frame.KindText
	case a == frame.KindUnknown || a.IsNumber() || b.IsText():
		return b
	}
	return a
}

// conform returns a part's column with the kind that is common to all the parts.
func conform(c frame.Column, kind frame.Kind) (frame.Column, error) {
	if c.Kind() == kind {
		return c, nil
	}
	values := make([]frame.Value, c.Len())
	for i := range values {
		v := c.At(i)
		var err error
		switch {
		case v.IsMissing(), c.Kind().IsText() && kind.IsText():
		case c.Kind() != frame.KindInt || kind != frame.KindFloat:
			err = fmt.Errorf("%.40q is %v, but the column is %v in another part", v, v.Kind(), kind)
		case math.Abs(v.Float()) >= firstShared:
			err = fmt.Errorf("%v would be rounded, since the column is float in another part", v)
		}
		if err != nil {
			return c, &diag.Error{Column: c.Name(), Row: i + 1, Err: err}
		}
		values[i] = v
	}
	return frame.ColumnOf(c.Name(), kind, values), nil
}
