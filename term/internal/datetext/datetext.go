// Package datetext reads dates and times from text, either as people write
// them or by a format of strptime's directives.
//
// Nothing here allocates, so that a single row can be coded without garbage.
// For that reason no error quotes the text: the caller adds it.
package datetext

import (
	"errors"
	"time"
)

// Moment is a time that was read. Text with no zone is taken to be in UTC.
type Moment struct {
	Time    time.Time // in UTC
	HasDate bool      // false for a time of day alone
}

var errNoSuchDate = errors.New("there is no such date or time")

// fields holds the parts of a moment as they were written.
type fields struct {
	year, month, day     int
	hour, minute, second int
	nanosecond           int
	offset               int // seconds east of UTC
	hasDate              bool
}

// noFields returns the parts that stand where the text gives none.
func noFields() fields { return fields{year: 1970, month: 1, day: 1} }

// moment returns the time that the parts give, and whether the calendar has it.
func (f fields) moment() (Moment, bool) {
	const leapSecond = 60
	midnight := time.Date(f.year, time.Month(f.month), f.day, 0, 0, 0, 0, time.UTC)
	endOfDay := f.hour == 24 && f.minute == 0 && f.second == 0 && f.nanosecond == 0
	switch {
	case f.month < 1 || f.month > 12 || midnight.Day() != f.day:
		return Moment{}, false
	case f.hour > 23 && !endOfDay || f.minute > 59 || f.second > leapSecond:
		return Moment{}, false
	}
	seconds := 3600*f.hour + 60*f.minute + f.second - f.offset
	sinceMidnight := time.Duration(seconds)*time.Second + time.Duration(f.nanosecond)
	return Moment{Time: midnight.Add(sinceMidnight), HasDate: f.hasDate}, true
}

// toTwentyFourHours converts the hour from a clock of twelve, and reports
// whether such a clock has it.
func (f *fields) toTwentyFourHours(afternoon bool) bool {
	if f.hour < 1 || f.hour > 12 {
		return false
	}
	f.hour %= 12
	if afternoon {
		f.hour += 12
	}
	return true
}

// withCentury completes a year of two digits by the rule of POSIX.
func withCentury(year int) int {
	if year >= 69 {
		return 1900 + year
	}
	return 2000 + year
}
