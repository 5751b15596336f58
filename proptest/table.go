package proptest

import (
	"cmp"
	"fmt"
	"slices"

	"pgregory.net/rapid"

	"github.com/termwise/termwise/frame"
)

// oddText has the plain first, so that shrinking leads there.
var oddText = []string{"a", "b", "c", "d", "e", "dose mg", "a:b", "a & b", "x.1", "2nd", "größe", "True", "it's", "`q`", "I(x)", "Intercept", "."}

var kinds = []frame.Kind{frame.KindFloat, frame.KindText, frame.KindFactor, frame.KindInt, frame.KindBool}

// Fields draws two to five columns' names, some of them odd, and their kinds.
// The other generators take them, so that a formula goes with a table.
func Fields() *rapid.Generator[[]frame.Field] {
	field := rapid.Custom(func(t *rapid.T) frame.Field {
		return frame.Field{Name: rapid.SampledFrom(oddText).Draw(t, "name"), Kind: rapid.SampledFrom(kinds).Draw(t, "kind")}
	})
	return rapid.SliceOfNDistinct(field, 2, 5, func(f frame.Field) string { return f.Name })
}

// Table draws up to 40 rows of the given fields, with missing values, ties,
// and levels that are odd or rare.
func Table(fields []frame.Field) *rapid.Generator[*frame.Frame] { return table(fields, nil, 1) }

// table is [Table] with at least leastRows rows. If floats is not nil, it draws
// the values of the fields of that kind.
func table(fields []frame.Field, floats *rapid.Generator[float64], leastRows int) *rapid.Generator[*frame.Frame] {
	if floats == nil {
		floats = rapid.Map(rapid.IntRange(-500, 500), func(i int) float64 { return float64(i) / 100 })
	}
	// The repeats make the plain levels common, and the odd ones rare.
	levels := rapid.SampledFrom([]string{"p", "q", "r", "p", "q", "r", "p", "q", "", "NA", "07", "P ", "[T.q]", "é"})
	row := rapid.Custom(func(t *rapid.T) []frame.Value {
		values := make([]frame.Value, len(fields))
		// gap is the field that is missing. Most draws, and the small ones that rapid
		// favours, give an index that no field has.
		gap := rapid.IntRange(0, 8*len(fields)).Draw(t, "gap") - 3*len(fields)
		for j, field := range fields {
			switch {
			case j == gap:
				values[j] = frame.Value{}
			case field.Kind == frame.KindInt:
				values[j] = frame.Int(rapid.Int64Range(-3, 12).Draw(t, field.Name))
			case field.Kind == frame.KindBool:
				values[j] = frame.Bool(rapid.Bool().Draw(t, field.Name))
			case field.Kind.IsText():
				values[j] = frame.Text(levels.Draw(t, field.Name))
			default:
				values[j] = frame.Float(floats.Draw(t, field.Name))
			}
		}
		return values
	})
	// Left to itself, rapid seldom draws more than a few rows.
	rows := rapid.OneOf(rapid.SliceOfN(row, leastRows, 40), rapid.SliceOfN(row, 15, 40))
	return rapid.Map(rows, func(rows [][]frame.Value) *frame.Frame { return tableOf(fields, rows) })
}

// CrossedTable draws a table with every combination of the fields' values, of
// which a number or a Boolean has two, and text two or three. On it, all the
// interactions of the fields are linearly independent.
func CrossedTable(fields []frame.Field) *rapid.Generator[*frame.Frame] {
	return crossedTable(fields, 0)
}

// crossedTable is [CrossedTable] with a given number of levels for text, unless that is 0.
func crossedTable(fields []frame.Field, levels int) *rapid.Generator[*frame.Frame] {
	return rapid.Custom(func(t *rapid.T) *frame.Frame {
		rows := [][]frame.Value{nil}
		first := rapid.IntRange(0, 3).Draw(t, "first number")
		for _, field := range fields {
			values := frame.Values(first, first+2)
			if field.Kind == frame.KindBool {
				values = frame.Values(false, true)
			} else if field.Kind.IsText() {
				values = textLevels(cmp.Or(levels, rapid.IntRange(2, 3).Draw(t, "levels")))
			}
			var crossed [][]frame.Value
			for _, v := range values {
				for _, row := range rows {
					crossed = append(crossed, append(slices.Clip(row), v))
				}
			}
			rows = crossed
		}
		return tableOf(fields, rows)
	})
}

// textLevels returns levels that are not in order, so that a factor's declared order shows.
func textLevels(n int) []frame.Value {
	levels := make([]frame.Value, n)
	for i := range levels {
		levels[i] = frame.Text(fmt.Sprint("l", n-i))
	}
	return levels
}
