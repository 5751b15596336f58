package datetext

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/termwise/termwise/internal/testkit/check"
)

// show writes a moment without the zeros that end it.
func show(m Moment) string {
	if m.Time.Equal(m.Time.Truncate(24 * time.Hour)) {
		return m.Time.Format(time.DateOnly)
	}
	return m.Time.Format("2006-01-02 15:04:05.999999999")
}

func TestTextThatLeavesNoDoubt(t *testing.T) {
	for want, texts := range map[string][]string{
		"2024-03-01": {
			"2024-03-01", " 2024/3/1 ", "2024.03.01", "20240301", "1 March 2024", "01-Mar-24", "01MAR2024", "March 1, 2024",
			"Friday, the 1st of March 2024", "Fri. Mar. 1 2024", "2024-Mar-01", "2024年3月1日", "2024-03", "03/2024", "Mar 2024", "2024 Mar",
			"2024-02-29 24:00", "2024-03-01 12:00 AM", "2024-03-01T05:30:00+05:30",
		},
		"2024-03-01 13:05:00": {
			"2024-03-01T13:05Z", "2024-03-01 1:05 pm", "2024-03-01 1:05\u202fPM", "March 1, 2024 at 1:05 p.m.", "20240301T130500Z", "20240301130500",
			"Fri, 01 Mar 2024 13:05:00 GMT", "Fri Mar  1 13:05:00 UTC 2024", "2024-03-01 14:05:00 +0100 CET", "2024-03-01 08:05:00-05",
			"2024-03-02T01:05:00+12:00", "2024-03-01 09:35 GMT-0330",
		},
		"2024-03-01 12:00:00":    {"2024-03-01 12 PM", "2024-03-01 12:00"},
		"1969-09-30 23:59:59.25": {"1969-09-30T23:59:59.25", "30 Sept 69 23:59:59,2500000001"},
	} {
		for _, text := range texts {
			readings, err := Read(text)
			for order := range Orders {
				if got := readings.Moments[order]; err != nil || !readings.Valid[order] || !got.HasDate || show(got) != want {
					t.Errorf("%q, %v: got %s (%v), want %s", text, order, show(got), err, want)
				}
			}
		}
	}
}

func TestEachOrderHasItsReading(t *testing.T) {
	for text, want := range map[string][Orders]string{
		"03/04/2024":     {"2024-04-03", "2024-03-04", ""},
		"25.12.2023":     {"2023-12-25", "", ""},
		"12-25-2023 6pm": {"", "2023-12-25 18:00:00", ""},
		"01/02/03":       {"2003-02-01", "2003-01-02", "2001-02-03"},
		"1/2/99":         {"1999-02-01", "1999-01-02", ""},
		"25.12.23":       {"2023-12-25", "", ""},
		"99-12-25":       {"", "", "1999-12-25"},
	} {
		readings := check.Must(Read(text))
		var got [Orders]string
		for order := range Orders {
			if readings.Valid[order] {
				got[order] = show(readings.Moments[order])
			}
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestWhatIsNoDate(t *testing.T) {
	for word, texts := range map[string][]string{
		"known form": {
			"", "soon", "2024", "2024.5", "Mar-24", "3/4", "1.2.3", "1/2/3/4", "19783", "1709298300", "March April 2024",
			"2024-03-01 13:05 CST", "2024-03-01 13:05 GMT+1", "2024-03-01 13:5", "2024-03-01 13:05 pm", "2024-03-01 13:05 14:00", "2024-03-01 130:05",
		},
		"no such": {"25122023", "2023-02-29", "2024-13-01", "2024-00-10", "31/04/2024", "13/13/2024", "2024-03-01 24:01", "2024-03-01 10:60", "0 March 2024"},
		"century": {"25/12/65", "1 March 52"},
	} {
		for _, text := range texts {
			if _, err := Read(text); err == nil {
				t.Errorf("%q was read", text)
			} else {
				check.Mentions(t, err, word)
			}
		}
	}
}

// Package time writes the texts, and so gives the right answers.
func TestFormatsReadWhatGoWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for pattern, layout := range map[string]string{
		"%d/%m/%Y %H:%M:%S%z":             "02/01/2006 15:04:05.999-07:00",
		"%A, %B %e %Y, %I:%M:%S.%f %p %Z": "Monday, January _2 2006, 3:04:05.000 PM -0700",
		"%y%j%H%M%OS %z %%":               "06002150405.999 -0700 %",
		"%D %T %z":                        "01/02/06 15:04:05.999 Z07:00",
	} {
		format := check.Must(Compile(pattern))
		for range 200 {
			zone := time.FixedZone("", 1800*(random.IntN(49)-24))
			want := time.UnixMilli(random.Int64N(3e12)).In(zone)
			for _, text := range []string{want.Format(layout), want.Format(time.RFC3339Nano)} {
				if got, err := format.Read(text); err != nil || !got.Time.Equal(want) {
					t.Fatalf("%q by %q: got %v (%v), want %v", text, pattern, got.Time, err, want.UTC())
				}
			}
		}
	}
}

// R's strptime reads several of these in silence, as other dates than were meant.
func TestFormatsRefuseWhatTheyWouldMisread(t *testing.T) {
	for _, c := range [][2]string{
		{"%d/%m/%Y", "25/12/23"}, {"%d/%m/%y", "25/12/2023"}, {"%d/%m/%Y", "25/12/2023 10:00"}, {"%H%M", "130"},
		{"%Y-%d-%m", "2024-03-25"}, {"%Y %j", "2023 366"}, {"%s", "1709298300000"}, {"%I %p", "13 PM"},
	} {
		if got, err := check.Must(Compile(c[0])).Read(c[1]); err == nil {
			t.Errorf("%q by %q gives %v", c[1], c[0], got.Time)
		}
	}
	for pattern, word := range map[string]string{
		"%Y-%M-%d": "the month is %m", "%Y-%m-%d %H:%m": "%m twice", "%I:%M": "%p", "%Y %d": "no month",
		"2006-01-02": "strptime", "%Y%": "unknown", "%Y-%q": "%q", "%s %Y": "alone",
	} {
		_, err := Compile(pattern)
		check.Mentions(t, err, word)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("Fri, 01 Mar 2024 13:05:00 +0100", "%a, %d %b %Y %T %z")
	f.Add("20240301T130500Z", "%s")
	f.Fuzz(func(t *testing.T, text, pattern string) {
		if readings, err := Read(text); err == nil && readings.Valid == [Orders]bool{} {
			t.Errorf("%q has no reading and no error", text)
		}
		if format, err := Compile(pattern); err == nil {
			_, _ = format.Read(text) // it must not panic
		}
	})
}
