package frame_test

import (
	"database/sql"
	"database/sql/driver"
	"math"
	"testing"
	"time"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

func TestFromStructs(t *testing.T) {
	type grams uint16
	type Address struct{ City string }
	type secret struct{ Key string }
	type bird struct {
		Mass   grams `termwise:"mass"`
		Length *float32
		Ringed sql.NullBool
		Note   sql.Null[string]
		Seen   time.Time `termwise:"-"`
		*Address
		secret `termwise:"-"`
		hidden int
	}
	full := &bird{
		Mass:    3,
		Length:  new(float32(1.5)),
		Ringed:  sql.NullBool{Valid: true},
		Address: &Address{City: "Oslo"},
		secret:  secret{Key: "k"},
		hidden:  1,
	}
	checkTable(t, check.Must(frame.FromStructs([]*bird{full, {}, nil})),
		"mass integer: 3 0 NA",
		"Length float: 1.5 NA NA",
		"Ringed boolean: False NA NA",
		"Note text: NA NA NA",
		"City text: Oslo NA NA",
	)
}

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
	rows := []Row{{Before: Before{Weight: 1, ID: 7}, After: After{Weight: 2}, ID: "a"}}
	checkTable(t, check.Must(frame.FromStructs(rows)), "before float: 1.0", "after float: 2.0", "ID text: a")
}

func TestOtherPackagesTagsCountOnRequest(t *testing.T) {
	rows := []struct {
		Own     int `termwise:"own" db:"-"`
		Both    int `json:"from_json" db:"from_db"`
		JSON    int `json:"only_json,omitempty"`
		Unnamed int `json:",omitempty"`
		Omitted int `db:"-"`
	}{{Own: 1, Both: 2, JSON: 3, Unnamed: 4, Omitted: 5}}
	checkTable(t, check.Must(frame.FromTaggedStructs(rows, "db", "json")),
		"own integer: 1", "from_db integer: 2", "only_json integer: 3", "Unnamed integer: 4")
	checkTable(t, check.Must(frame.FromStructs(rows)),
		"own integer: 1", "Both integer: 2", "JSON integer: 3", "Unnamed integer: 4", "Omitted integer: 5")
}

// colour is stored as its name.
type colour int

func (c colour) Value() (driver.Value, error) { return []string{"red", "green"}[c], nil }

// cents has its Value method on the pointer.
type cents struct{ n int }

func (c *cents) Value() (driver.Value, error) { return float64(c.n) / 100, nil }

// decimal is stored as text, as decimal types are.
type decimal struct{ digits string }

func (d decimal) Value() (driver.Value, error) { return d.digits, nil }

func TestValuersDecideTheirValue(t *testing.T) {
	type postcode struct{ sql.NullString }
	type genericPostcode struct{ sql.Null[string] }
	code := sql.NullString{String: "007", Valid: true}
	for _, c := range []struct {
		given driver.Valuer
		want  frame.Value
	}{
		{given: colour(1), want: frame.Text("green")},
		{given: &cents{n: 250}, want: frame.Float(2.5)},
		{given: (*cents)(nil), want: frame.Value{}},
		{given: code, want: frame.Text("007")},
		{given: postcode{NullString: code}, want: frame.Text("007")},
		{given: genericPostcode{Null: sql.Null[string]{V: "007", Valid: true}}, want: frame.Text("007")},
		{given: sql.Null[colour]{V: 1, Valid: true}, want: frame.Text("green")},
		{given: sql.Null[decimal]{}, want: frame.Value{}},
	} {
		if got, err := frame.ValueOf(c.given); err != nil || got != c.want {
			t.Errorf("%T gives %v, %v; want %v", c.given, got, err, c.want)
		}
	}
}

func TestAFieldFailsOnlyTheFormulasThatUseIt(t *testing.T) {
	type A struct{ Twin int }
	type B struct{ Twin int }
	type nilValuer struct{ *sql.NullFloat64 }
	type row struct {
		X float64
		A
		B
		Tags     []string
		Callback func()
		Nested   struct{ N int }
		Key      uint64
		Mixed    any
		Broken   nilValuer
		Price    decimal
		Discount sql.Null[decimal]
	}
	price := decimal{digits: "1.50"}
	table := check.Must(frame.FromStructs([]row{
		{X: 1, Mixed: 1, Price: price},
		{X: 2, Mixed: "one", Key: math.MaxUint64, Discount: sql.Null[decimal]{V: price, Valid: true}},
	}))
	check.Close(t, "X", check.Must(patsycompat.DMatrix("0 + X", table)).RawMatrix().Data, []float64{1, 2}, 0)

	for name, words := range map[string][]string{
		"Twin":     {"duplicate"},
		"Tags":     {"[]string"},
		"Callback": {"func()"},
		"Nested":   {"struct"},
		"Key":      {"row 2", "18446744073709551615", "int64"},
		"Mixed":    {"row 2", "is text"},
		"Broken":   {"Value method"},
		"Price":    {"row 1", "1.50 as text"},
		"Discount": {"row 2", "1.50 as text"},
	} {
		_, err := patsycompat.DMatrix(name, table)
		check.Mentions(t, err, append(words, `column "`+name+`"`)...)
	}
}

func TestStructsThatMakeNoSenseAsRows(t *testing.T) {
	_, err := frame.FromStructs([]int{1})
	check.Mentions(t, err, "not a struct")
	_, err = frame.FromStructs([]struct{ x int }{{x: 1}})
	check.Mentions(t, err, "no exported fields")
	_, err = frame.FromStructs([]struct {
		Y int `termwise:"y,omitempty"`
	}{{Y: 1}})
	check.Mentions(t, err, "y,omitempty", "no options")
}
