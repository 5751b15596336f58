package proptest

import (
	"cmp"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// tableOf makes a table of the first values of each row. It panics on fields with
// one name, which is the calling test's mistake.
func tableOf(fields []frame.Field, rows [][]frame.Value) *frame.Frame {
	columns := make([]frame.Column, len(fields))
	for j, field := range fields {
		values := mapped(rows, func(row []frame.Value) frame.Value { return row[j] })
		columns[j] = frame.ColumnOf(field.Name, field.Kind, values)
	}
	return must(frame.New(columns...))
}

// pickRows returns a copy of the given rows.
func pickRows(data *frame.Frame, rows []int) *frame.Frame {
	columns := mapped(data.Columns(), func(c frame.Column) frame.Column { return pickCells(c.Name(), c, rows) })
	return must(frame.New(columns...))
}

// pickCells returns a copy of the given rows of a column, under a name. A factor keeps its levels.
func pickCells(name string, c frame.Column, rows []int) frame.Column {
	switch c.Kind() {
	case frame.KindFactor:
		codes, levels := c.Codes()
		return frame.Factor(name, pick(codes, rows), slices.Clone(levels))
	case frame.KindFloat:
		// This is the commonest kind, and it needs no list of Values.
		return frame.Floats(name, mapped(rows, func(i int) float64 { return c.At(i).Float() }))
	}
	return frame.ColumnOf(name, c.Kind(), mapped(rows, c.At))
}

// pick returns the items at the given places.
func pick[T any](items []T, places []int) []T {
	return mapped(places, func(i int) T { return items[i] })
}

// withoutColumn returns a table less the named column.
func withoutColumn(data *frame.Frame, name string) *frame.Frame {
	return must(frame.New(slices.DeleteFunc(data.Columns(), func(c frame.Column) bool { return c.Name() == name })...))
}

// withColumn returns a table with c as its last column, in place of any of that name.
func withColumn(data *frame.Frame, c frame.Column) *frame.Frame {
	return must(frame.New(append(withoutColumn(data, c.Name()).Columns(), c)...))
}

// valuesIn returns the values that the given fields have in a row.
func valuesIn(data *frame.Frame, row int, fields []frame.Field) []frame.Value {
	return mapped(fields, func(f frame.Field) frame.Value { return must(data.Column(f.Name)).At(row) })
}

// cellsOf spells a table's cells in full, a row at a time under the names.
func cellsOf(data *frame.Frame) [][]string {
	cells := [][]string{data.Names()}
	columns := data.Columns()
	for i := range data.Len() {
		cells = append(cells, mapped(columns, func(c frame.Column) string { return spell.Value(c.At(i)) }))
	}
	return cells
}

// mapped returns what convert makes of each item.
func mapped[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// upTo returns 0, 1, ..., n-1.
func upTo(n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = i
	}
	return numbers
}

func countDistinct[T cmp.Ordered](items []T) int {
	return len(slices.Compact(slices.Sorted(slices.Values(items))))
}
