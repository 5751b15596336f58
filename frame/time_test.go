package frame_test

import (
	"database/sql"
	"testing"
	"time"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
)

func TestTimesKeepTheirInstantAndOffset(t *testing.T) {
	india := time.FixedZone("", 5*3600+30*60)
	oldAmsterdam := time.FixedZone("", 19*60+32)
	for want, given := range map[string]time.Time{
		"2024-03-01":                     time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC),
		"1901-03-01":                     time.Date(1901, 3, 1, 0, 0, 0, 0, time.UTC),
		"2024-03-01T00:00:00.000000001Z": time.Date(2024, 3, 1, 0, 0, 0, 1, time.UTC),
		"2024-03-01T00:00:00+05:30":      time.Date(2024, 3, 1, 0, 0, 0, 0, india),
		"2024-03-01T05:30:00+05:30":      time.Date(2024, 3, 1, 5, 30, 0, 0, india),
		"1930-03-01T11:40:28Z":           time.Date(1930, 3, 1, 12, 0, 0, 0, oldAmsterdam),
		"NA":                             {},
	} {
		if got := frame.Time(given).String(); got != want {
			t.Errorf("%v is %s, want %s", given, got, want)
		}
	}
}

func TestEveryFormOfTimeInAStruct(t *testing.T) {
	type stamp time.Time
	type wrapped struct{ time.Time }
	type row struct {
		time.Time
		Pointer *time.Time
		Null    sql.NullTime
		Defined stamp
		Wrapped wrapped
		Any     any
		Never   sql.Null[time.Time]
	}
	day := time.Date(2024, 3, 1, 0, 0, 0, 0, time.UTC)
	table := check.Must(frame.FromStructs([]row{
		{},
		{
			Time:    day,
			Pointer: &day,
			Null:    sql.NullTime{Time: day, Valid: true},
			Defined: stamp(day),
			Wrapped: wrapped{Time: day},
			Any:     day,
		},
	}))
	checkTable(t, table,
		"Time text: NA 2024-03-01",
		"Pointer text: NA 2024-03-01",
		"Null text: NA 2024-03-01",
		"Defined text: NA 2024-03-01",
		"Wrapped text: NA 2024-03-01",
		"Any text: NA 2024-03-01",
		"Never text: NA NA",
	)
	for _, c := range check.Must(frame.Collect(table.Slice(0, 1))).Columns() {
		if !c.IsTime() {
			t.Errorf("a copy of %s is not known to hold times", c.Name())
		}
	}
}

// 1 March 2024 is a Friday, and day 19783 from the start of 1970.
func TestTimesInStructsReachTheFunctionsOfDates(t *testing.T) {
	type visit struct {
		At time.Time `db:"at"`
	}
	newYork := time.FixedZone("", -5*3600)
	visits := []visit{{At: time.Date(2024, 2, 29, 22, 0, 0, 0, newYork)}, {}}
	table := check.Must(frame.FromTaggedStructs(visits, "db"))

	m := check.Must(patsycompat.DMatrix("0 + date(at) + year(at) + month(at) + weekday(at) + hour(at)", table))
	check.Close(t, "parts", m.RawMatrix().Data, []float64{19783.125, 2024, 3, 5, 3}, 0)

	_, err := patsycompat.DMatrix("at", table)
	check.Mentions(t, err, "holds times", "date, year")
}
