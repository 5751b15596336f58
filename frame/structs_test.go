package frame_test

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
)

func TestEmbeddedFieldsGoByTheirColumnNames(t *testing.T) {
	type Before struct {
		Weight float64 `termwise:"before"`
		ID     int
	}
	type After struct {
		Weight float64 `termwise:"after"`
	}
	type Row struct {
		Before
		After
		*Row
		ID string
	}
	table, err := frame.FromStructs([]Row{{Before: Before{1, 7}, After: After{2}, ID: "a"}})
	if err != nil {
		t.Fatal(err)
	}
	if want := []string{"before", "after", "ID"}; !slices.Equal(table.Names(), want) {
		t.Errorf("the columns are %v, want %v", table.Names(), want)
	}
}

type colour int

func (c colour) Value() (driver.Value, error) { return []string{"red", "green"}[c], nil }

type cents struct{ n int }

func (c *cents) Value() (driver.Value, error) { return float64(c.n) / 100, nil }

type decimal struct{ digits string }

func (d decimal) Value() (driver.Value, error) { return d.digits, nil }

func TestValuersDecideTheirValue(t *testing.T) {
	for _, c := range []struct {
		given driver.Valuer
		want  frame.Value
	}{
		{colour(1), frame.Text("green")},
		{&cents{250}, frame.Float(2.5)},
		{(*cents)(nil), frame.Value{}},
		{sql.NullString{String: "007", Valid: true}, frame.Text("007")},
	} {
		if got, err := frame.ValueOf(c.given); err != nil || got != c.want {
			t.Errorf("%T gives %v, %v; want %v", c.given, got, err, c.want)
		}
	}
}

func TestValuesThatCannotBeConvertedAreErrors(t *testing.T) {
	type A struct{ X int }
	type B struct{ X int }
	type wrapped struct{ *sql.NullFloat64 }
	fails := func(_ *frame.Frame, err error) error { return err }
	for want, err := range map[string]error{
		`"X"`: fails(frame.FromStructs([]struct {
			A
			B
		}{{}})),
		"time.Time":           fails(frame.FromStructs([]struct{ time.Time }{{}})),
		"Value method":        fails(frame.FromStructs([]struct{ W wrapped }{{}})),
		"1.50 as text":        fails(frame.FromStructs([]struct{ D decimal }{{decimal{"1.50"}}})),
		"matrix is nil":       fails(frame.FromMatrix((*mat.Dense)(nil))),
		"the range of int64":  fails(frame.FromMaps([]map[string]json.Number{{"n": "99999999999999999999"}})),
		"that a float64 can ": fails(frame.FromMaps([]map[string]json.Number{{"n": "1e999"}})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestStructsThatMakeNoSenseAsRows(t *testing.T) {
	_, err := frame.FromStructs([]struct{ x int }{{1}})
	check.Mentions(t, err, "no exported fields")
	_, err = frame.FromStructs([]struct {
		Y int `termwise:"y,omitempty"`
	}{{1}})
	check.Mentions(t, err, "y,omitempty", "no options")
}
