package datetext

import "errors"

// Order is a way to read a date whose numbers do not show which is which.
type Order uint8

// The orders. Only a date whose year has two digits can be in doubt between
// YearFirst and the others.
const (
	DayFirst Order = iota
	MonthFirst
	YearFirst
	Orders // how many there are
)

// String returns "day-first", "month-first" or "year-first".
func (o Order) String() string { return [Orders]string{"day-first", "month-first", "year-first"}[o] }

// Readings holds what one text means in each order. A text that leaves no
// doubt, such as 2024-03-01 or 1 March 2024, means the same in all.
type Readings struct {
	Moments [Orders]Moment
	Valid   [Orders]bool
}

var (
	errUnknownForm = errors.New("it is not a date in a known form")
	errCentury     = errors.New("its century is in doubt")
)

// Read reads a date, a time of day, or both, as people write them. Unless it
// fails, at least one reading is valid. A month with no day is its first day.
func Read(text string) (Readings, error) {
	w := written{scanner: scanner{text: text}, fields: noFields()}
	if !w.scan() {
		return Readings{}, errUnknownForm
	}
	var readings Readings
	err := errUnknownForm
	for order := range Orders {
		if order > DayFirst && !w.dependsOnOrder() {
			readings.Moments[order] = readings.Moments[DayFirst]
			readings.Valid[order] = readings.Valid[DayFirst]
			continue
		}
		year, month, day, known := w.arrange(order)
		if !known {
			continue
		}
		err = errNoSuchDate
		f := w.fields
		f.year = year.value
		if year.digits == 2 {
			f.year = withCentury(year.value)
		}
		f.month = month.value
		f.day = day.value
		readings.Moments[order], readings.Valid[order] = f.moment()
		if readings.Valid[order] && centuryInDoubt(year) {
			return Readings{}, errCentury
		}
	}
	if readings.Valid == [Orders]bool{} {
		return Readings{}, err
	}
	return readings, nil
}

// centuryInDoubt reports a year that POSIX puts decades ahead, but that is as
// likely to be someone's year of birth.
func centuryInDoubt(year numeral) bool {
	return year.digits == 2 && 40 <= year.value && year.value <= 68
}

// numeral is a number with the count of its digits.
type numeral struct{ value, digits int }

func (n numeral) isFullYear() bool { return n.digits == 4 }
func (n numeral) isYear() bool     { return n.digits == 4 || n.digits == 2 }
func (n numeral) isShort() bool    { return n.digits <= 2 }

// written is a text taken apart into the numbers of its date, the name of its
// month, and its time of day.
type written struct {
	scanner
	fields     fields // the time of day and the zone
	numbers    [3]numeral
	count      int  // of numbers
	namedMonth int  // or 0
	dotted     bool // whether a full stop follows the first number
	hasClock   bool
}

// scan takes the text apart, and reports whether it knew every piece.
func (w *written) scan() bool {
	for !w.done() {
		var known bool
		switch c := w.peek(); {
		case isDigit(c):
			known = w.scanNumber()
		case isLetter(c):
			known = w.scanWord()
		case c == ' ' || c == '-' || c == '/' || c == '.' || c == ',':
			w.at++
			known = true
		default:
			known = w.accept("\t", "\u00a0", "\u202f", "年", "月", "日")
		}
		if !known {
			return false
		}
	}
	w.fields.hasDate = w.count > 0 || w.namedMonth > 0
	return w.fields.hasDate || w.hasClock
}

func (w *written) scanWord() bool {
	if w.acceptWord("T", "st", "nd", "rd", "th", "the", "of", "at") || w.weekdayName() {
		return true
	}
	month, isMonth := w.monthName()
	if !isMonth || w.namedMonth > 0 {
		return false
	}
	w.namedMonth = month
	return true
}

func (w *written) scanNumber() bool {
	const packedDate = len("20060102")
	start := w.at
	value, digits := w.number(packedDate)
	if digits == packedDate {
		return w.scanPacked(value)
	}
	if _, halved := w.halfOfDay(); halved || w.peek() == ':' {
		w.at = start
		return w.scanClock(":")
	}
	if w.count == len(w.numbers) {
		return false
	}
	if w.count == 0 {
		w.dotted = w.peek() == '.'
	}
	w.numbers[w.count] = numeral{value, digits}
	w.count++
	return true
}

// scanPacked takes a date with no separators, as in 20240301 or 20240301T130500Z.
// Only a year that such a number plausibly starts with is taken for one.
func (w *written) scanPacked(date int) bool {
	year := date / 10000
	if w.count > 0 || year < 1500 || year > 2999 {
		return false
	}
	w.numbers = [3]numeral{{year, 4}, {date / 100 % 100, 2}, {date % 100, 2}}
	w.count = 3
	w.accept("T")
	rest := w.rest()
	if len(rest) >= len("150405") && isDigit(rest[0]) && isDigit(rest[2]) {
		return w.scanClock("")
	}
	return !isDigit(w.peek()) || len(rest) > 2 && rest[2] == ':'
}

// scanClock takes a time of day, with any AM or PM and any zone.
func (w *written) scanClock(separator string) bool {
	if w.hasClock {
		return false
	}
	w.hasClock = true
	f := &w.fields
	f.hour, _ = w.number(2)
	var ok bool
	if w.accept(separator) {
		if f.minute, ok = w.twoDigits(); !ok {
			return false
		}
		if w.accept(separator) {
			if f.second, ok = w.twoDigits(); !ok {
				return false
			}
			f.nanosecond = w.fraction()
		}
	}
	if isDigit(w.peek()) {
		return false
	}
	if afternoon, halved := w.halfOfDay(); halved && !f.toTwentyFourHours(afternoon) {
		return false
	}
	if f.offset, ok = w.zone(); ok {
		w.skipZoneName()
	}
	return true
}

// skipZoneName passes over the name that ends "+0100 CET", as Go prints a time.
func (w *written) skipZoneName() {
	start := w.at
	w.skipSpaces()
	w.at += len(w.word())
	if !w.done() {
		w.at = start
	}
}

func (w *written) dependsOnOrder() bool {
	return w.count == 3 && w.namedMonth == 0 && !w.numbers[0].isFullYear()
}

// arrange says which numbers are the year, the month and the day, and whether
// anyone writes them so.
func (w *written) arrange(order Order) (year, month, day numeral, known bool) {
	first, second, third := w.numbers[0], w.numbers[1], w.numbers[2]
	named, one := numeral{w.namedMonth, 2}, numeral{1, 1}
	switch {
	case !w.fields.hasDate:
		return numeral{w.fields.year, 4}, one, one, true

	case w.namedMonth > 0 && w.count == 1: // March 2024
		return first, named, one, first.isFullYear()
	case w.namedMonth > 0 && first.isFullYear(): // 2024 March 1
		return first, named, second, w.count == 2 && second.isShort()
	case w.namedMonth > 0: // 1 March 2024, or March 1, 2024
		return second, named, first, w.count == 2 && first.isShort() && second.isYear()

	// With a full stop, two numbers are more likely a year and its fraction.
	case w.count == 2 && first.isFullYear(): // 2024-03
		return first, second, one, second.isShort() && !w.dotted
	case w.count == 2: // 03/2024
		return second, first, one, first.isShort() && second.isFullYear()

	case w.count != 3 || !second.isShort():
		return year, month, day, false
	case first.isFullYear(): // 2024-03-01
		return first, second, third, third.isShort()
	case order == YearFirst: // 24/03/01; with full stops, a short year comes last
		return first, second, third, first.digits == 2 && third.isShort() && !w.dotted
	case order == MonthFirst: // 03/01/2024
		return third, first, second, first.isShort() && third.isYear()
	}
	return third, second, first, first.isShort() && third.isYear() // 01/03/2024
}
