package eval

import (
	"fmt"
	"math"

	"github.com/termwise/termwise/term"
)

// A date that is packed into a number does not count periods: 202101 less 1 is
// 202100, not 202012. A lag by such a time would be missing at each turn of the
// year or the month, and those rows would be dropped in silence.

// packing is a way to write a date as the digits of its year, then those of its parts.
type packing struct {
	year    int64 // how much a year adds to the number
	carry   int64 // the place value that the last part would carry into
	isValid func(parts int64) bool
	meaning string
	remedy  string // with %[1]s for the time
}

var packings = []packing{
	{
		year:    10,
		carry:   10,
		isValid: func(quarter int64) bool { return 1 <= quarter && quarter <= 4 },
		meaning: "a year and a quarter",
		remedy:  "4*(%[1]s//10) + %[1]s%%10",
	},
	{
		year:    100,
		carry:   100,
		isValid: func(monthOrWeek int64) bool { return 1 <= monthOrWeek && monthOrWeek <= 53 },
		meaning: "a year and a month or week",
		remedy:  "12*(%[1]s//100) + %[1]s%%100 for months",
	},
	{
		year:  10000,
		carry: 100,
		isValid: func(parts int64) bool {
			month, day := parts/100, parts%100
			return 1 <= month && month <= 12 && 1 <= day && day <= 31
		},
		meaning: "a year, a month and a day",
		remedy:  "date(%[1]s) for days, or 12*year(%[1]s) + month(%[1]s) for months",
	},
}

// crosses reports whether every time is a date in this packing, and the dates
// run past the end of its last part. If so, it returns the first and the last.
func (p packing) crosses(times []float64) (first, last int64, found bool) {
	const firstYear, lastYear = 1800, 2199
	first = math.MaxInt64
	for _, time := range times {
		if math.IsNaN(time) {
			continue
		}
		packed := int64(time)
		if year := packed / p.year; year < firstYear || year > lastYear || !p.isValid(packed%p.year) {
			return 0, 0, false
		}
		first = min(first, packed)
		last = max(last, packed)
	}
	return first, last, first/p.carry < last/p.carry
}

// checkPacking refuses a shift by times that are packed dates, unless it is by whole years.
func (t *timeline) checkPacking(periods int) error {
	_, time := t.key.view.Panel()
	// A count of days since 1970 can look like a year and a quarter.
	if call, ok := time.(term.FunctionTerm); ok && call.Callee() == "date" {
		return nil
	}
	for _, p := range packings {
		first, last, found := p.crosses(t.times)
		if !found || int64(periods)%p.year == 0 {
			continue
		}
		name := term.Name(time)
		if _, plain := time.(term.VariableTerm); !plain {
			name = "(" + name + ")"
		}
		const format = "the times from %d to %d look like %s, which do not count periods, so lags would be lost where those turn over; " +
			"write time=%s, or subtract %[1]d if they do count periods"
		return Blame(time, t.key.factor, fmt.Errorf(format, first, last, p.meaning, fmt.Sprintf(p.remedy, name)))
	}
	return nil
}
