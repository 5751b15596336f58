package distinct

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

const testRows = 12_000 // more than a page of values

func generate[T any](value func(row int) T) []T {
	values := make([]T, testRows)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// testColumns returns a column for each way of indexing and sorting values.
func testColumns(random *rand.Rand) []frame.Column {
	extremes := []int{math.MinInt32, math.MaxInt32, 0, -1}
	wide := []int64{math.MinInt64, math.MaxInt64, 1 << 53, 1<<53 + 1, -1 << 53, 0}
	odd := []float64{math.Inf(1), math.Inf(-1), math.NaN(), 1 << 63, -1 << 63, 1e300, math.Copysign(0, -1), 0, 0.5, -0.5, 5e-324, 1}
	return []frame.Column{
		frame.Ints("close", generate(func(int) int { return random.IntN(9000) - 500 })),
		frame.Ints("rising", generate(func(i int) int { return 3 * i })),
		frame.Ints("falling", generate(func(i int) int { return -i / 2 })),
		frame.Ints("scattered", generate(func(int) int64 { return int64(random.Uint64()) })),
		frame.Ints("clustered", generate(func(int) int64 { return random.Int64N(3)<<50 + random.Int64N(900) })),
		frame.Ints("outliers", generate(func(i int) int {
			if i > testRows/2 && i%100 == 0 {
				return extremes[random.IntN(len(extremes))]
			}
			return random.IntN(3000)
		})),
		frame.Ints("wide", generate(func(int) int64 { return wide[random.IntN(len(wide))] })),
		frame.Ints("masked", generate(func(i int) int { return i % 700 })).WithMissing(generate(func(i int) bool { return i%7 < 2 })),
		frame.Floats("whole", generate(func(int) float64 { return float64(random.IntN(2000)) })),
		frame.Floats("quarters", generate(func(int) float64 { return float64(random.IntN(2000)-1000) / 4 })),
		frame.Floats("odd", generate(func(int) float64 { return odd[random.IntN(len(odd))] })),
		frame.Bools("flag", generate(func(int) bool { return random.IntN(2) == 0 })),
		frame.Strings("text", generate(func(int) string { return fmt.Sprint("customer number ", random.IntN(20_000)) })),
		frame.Strings("prefixes", generate(func(int) string { return strings.Repeat("\x00", random.IntN(40)) + "é"[:random.IntN(3)] })),
		frame.Factor("factor", generate(func(int) int32 { return random.Int32N(4) - 1 }), []string{"b", "c", "a", "unused"}),
	}
}

func codeRows(s *Set, columns []frame.Column, from, to int) []int32 {
	cursors := make([]Cursor, len(columns))
	for i := range columns {
		cursors[i] = Cursor{Column: &columns[i], From: from}
	}
	codes := make([]int32, to-from)
	s.NewCoder().Code(codes, cursors)
	return codes
}

// rowOf returns the values of a row, with a Boolean as a number.
func rowOf(columns []frame.Column, row int) []frame.Value {
	values := make([]frame.Value, len(columns))
	for i, column := range columns {
		values[i] = column.At(row)
		if values[i].Kind() == frame.KindBool {
			values[i] = frame.Float(values[i].Float())
		}
	}
	return values
}

func compareRows(a, b []frame.Value) int { return slices.CompareFunc(a, b, frame.Value.Compare) }

func sameRow(a, b []frame.Value) bool { return compareRows(a, b) == 0 }

// The oracle is a plain sort of the complete rows.
func TestASetIsTheSortedDistinctRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	all := testColumns(random)
	var cases [][]frame.Column
	for i, column := range all {
		cases = append(cases, []frame.Column{column})
		if i%3 == 0 {
			cases = append(cases, []frame.Column{all[len(all)-1-i], column, all[7]}[:2+i%2])
		}
	}
	for _, columns := range cases {
		var name string
		var kinds []frame.Kind
		for _, column := range columns {
			name += column.Name() + " "
			kinds = append(kinds, column.Kind())
		}
		var want [][]frame.Value
		for row := range testRows {
			if values := rowOf(columns, row); !slices.ContainsFunc(values, frame.Value.IsMissing) {
				want = append(want, values)
			}
		}
		slices.SortFunc(want, compareRows)
		want = slices.CompactFunc(want, sameRow)

		// One part travels to another machine before the two are merged.
		set, other, arrived := NewSet(kinds...), NewSet(kinds...), new(Set)
		cut := random.IntN(testRows)
		codeRows(set, columns, 0, cut)
		codeRows(other, columns, cut, testRows)
		if err := arrived.UnmarshalBinary(check.Must(other.MarshalBinary())); err != nil {
			t.Fatal(err)
		}
		set.Merge(arrived)

		got := make([][]frame.Value, set.Len())
		for _, variable := range set.Sort(make([][]string, len(columns))) {
			for i := range got {
				got[i] = append(got[i], variable.At(i))
			}
		}
		if !slices.EqualFunc(got, want, sameRow) {
			t.Errorf("%s: got %d combinations, which are not the %d wanted in order", name, len(got), len(want))
		}
	}
}

func TestCodesAreTheRowsOfTheLabels(t *testing.T) {
	set := check.Must(OfRows([]frame.Column{frame.Strings("g", []string{"b", "a", "a"}), frame.Ints("h", []int{1, 2, 1})}))
	nan := math.NaN()
	rows := []frame.Column{
		frame.Factor("g", []int32{0, 0, 1, 1, 2, 2, -1, 0}, []string{"a", "b", "c"}),
		frame.Floats("h", []float64{1, 2, 1, 2, 1, nan, 9, 1.5}),
	}
	want := []int32{2, 1, 0, Unseen, Unseen, Missing, Missing, Unseen}
	if got := codeRows(set, rows, 0, len(want)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	_, err := OfRows([]frame.Column{frame.Floats("g", []float64{1, 2, 1})})
	check.Mentions(t, err, "same labels")
}

func TestLevelsOfAnotherKindKeepTheirCodes(t *testing.T) {
	levels := []frame.Value{frame.Int(7), frame.Text("7"), frame.Float(0.5), frame.Text("x")}
	for _, c := range []struct {
		column frame.Column
		want   []int32
	}{
		{frame.Strings("g", []string{"x", "", "7"}), []int32{3, Unseen, 1}},
		{frame.Floats("g", []float64{0.5, 0, 7}), []int32{2, Unseen, 0}},
		{frame.Ints("g", []int64{int64(math.Float64bits(0.5)), 8, 7}), []int32{Unseen, Unseen, 0}},
	} {
		if got := codeRows(OfLevels(c.column.Kind(), levels), []frame.Column{c.column}, 0, 3); !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.column.Kind(), got, c.want)
		}
	}
}
