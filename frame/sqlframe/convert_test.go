package sqlframe_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"io"
	"math"
	"testing"
	"time"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/sqlframe"
	"github.com/termwise/termwise/internal/testkit/check"
)

// oneCell stands in for the databases that no test starts, such as MySQL. It
// answers every query with one cell, in a column c of the declared type.
type oneCell struct {
	driver.Conn
	declared string
	cell     driver.Value
	done     bool
}

func (c oneCell) Connect(context.Context) (driver.Conn, error) { return c, nil }
func (oneCell) Driver() driver.Driver                          { return nil }
func (oneCell) Close() error                                   { return nil }
func (oneCell) Columns() []string                              { return []string{"c"} }
func (c oneCell) ColumnTypeDatabaseTypeName(int) string        { return c.declared }

func (c oneCell) QueryContext(context.Context, string, []driver.NamedValue) (driver.Rows, error) {
	return &c, nil
}

func (c *oneCell) Next(row []driver.Value) error {
	if c.done {
		return io.EOF
	}
	c.done = true
	row[0] = c.cell
	return nil
}

// readCell returns the kind and the value that a cell is read as.
func readCell(t *testing.T, declared string, cell driver.Value, wanted frame.Kind) (string, error) {
	db := sql.OpenDB(oneCell{declared: declared, cell: cell})
	defer db.Close()
	table, err := frame.Collect(check.Must(sqlframe.Query(t.Context(), db, "")), frame.Field{Name: "c", Kind: wanted})
	if err != nil {
		return "", err
	}
	c := table.Columns()[0]
	return fmt.Sprint(c.Kind(), c.At(0)), nil
}

func TestCellsAsOtherDriversGiveThem(t *testing.T) {
	tokyo := time.FixedZone("", 9*3600)
	for _, c := range []struct {
		declared string
		cell     driver.Value
		wanted   frame.Kind
		want     string
	}{
		{declared: "BIT", cell: []byte{0}, want: "boolean False"},
		{declared: "BIT", cell: []byte{1}, want: "boolean True"},
		{declared: "FLOAT", cell: float32(0.1), want: "float 0.1"},
		{declared: "NCHAR", cell: " a  ", want: "text  a"},
		{declared: "CHAR", cell: "a  ", wanted: frame.KindText, want: "text a"},
		{declared: "VARCHAR", cell: "a ", want: "text a "},
		{declared: "MONEY", cell: []byte("1.5000"), want: "float 1.5"},
		{declared: "UNSIGNED BIGINT", cell: uint64(math.MaxInt64), want: "integer 9223372036854775807"},
		{declared: "UNSIGNED BIGINT", cell: uint64(math.MaxUint64), wanted: frame.KindText, want: "text 18446744073709551615"},
		{declared: "UNSIGNED BIGINT", cell: uint64(1 << 63), wanted: frame.KindFloat, want: "float 9.223372036854776e+18"},
		{declared: "DECIMAL", cell: "9007199254740991.00", want: "float 9007199254740991.0"},
		{declared: "DOUBLE", cell: []byte("1e+20"), want: "float 1e+20"},
		{declared: "DATE", cell: time.Date(2024, 3, 1, 0, 0, 0, 0, tokyo), want: "text 2024-03-01"},
		{declared: "DATETIME", cell: time.Date(2024, 3, 1, 0, 0, 0, 0, tokyo), want: "text 2024-02-29T15:00:00Z"},
		{declared: "TIME", cell: time.Time{}, want: "text 00:00:00"},
	} {
		if got, err := readCell(t, c.declared, c.cell, c.wanted); err != nil || got != c.want {
			t.Errorf("the %s %v is read as %q, %v; want %q", c.declared, c.cell, got, err, c.want)
		}
	}
}

func TestCellsThatWouldMisleadAreRefused(t *testing.T) {
	for _, c := range []struct {
		declared string
		cell     driver.Value
		word     string
	}{
		{declared: "UNSIGNED BIGINT", cell: uint64(1 << 63), word: "would be rounded"},
		{declared: "DECIMAL", cell: "-9223372036854775809", word: "would be rounded"},
		{declared: "DECIMAL", cell: "9007199254740993.00", word: "would be rounded"},
		{declared: "BIT", cell: []byte{5}, word: "several bits"},
	} {
		_, err := readCell(t, c.declared, c.cell, frame.KindUnknown)
		check.Mentions(t, err, `column "c", row 1`, c.word)
	}
}
