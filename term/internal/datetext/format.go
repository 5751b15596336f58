package datetext

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// Format is a pattern of strptime's directives, such as "%d/%m/%Y".
type Format struct {
	pieces []piece
}

// piece is a directive, or one byte to be matched.
type piece struct {
	directive byte // 0 for a literal
	literal   byte
	fullWidth bool // whether a number needs all its digits
}

// digitsOf returns the width of a numeric directive, and 0 for any other.
func digitsOf(directive byte) int {
	switch directive {
	case 'Y':
		return 4
	case 'j':
		return 3
	case 'y', 'm', 'd', 'H', 'I', 'M', 'S':
		return 2
	}
	return 0
}

// Compile checks a pattern.
func Compile(pattern string) (Format, error) {
	const directives = "YymdjbaHIMSfpzs"
	synonyms := strings.NewReplacer("%%", "%%", "%F", "%Y-%m-%d", "%D", "%m/%d/%y", "%T", "%H:%M:%S", "%R", "%H:%M",
		"%e", "%d", "%B", "%b", "%h", "%b", "%A", "%a", "%Z", "%z", "%OS", "%S")
	var f Format
	for rest := synonyms.Replace(pattern); rest != ""; {
		switch {
		case rest[0] != '%':
			f.pieces = append(f.pieces, piece{literal: rest[0]})
			rest = rest[1:]
			continue
		case strings.HasPrefix(rest, "%%"):
			f.pieces = append(f.pieces, piece{literal: '%'})
		case len(rest) < 2 || !strings.Contains(directives, rest[1:2]):
			return Format{}, fmt.Errorf("the format has the unknown directive %.2q", rest)
		case f.has(rest[1:2]):
			return Format{}, fmt.Errorf("the format has %.2s twice", rest)
		default:
			f.pieces = append(f.pieces, piece{directive: rest[1]})
		}
		rest = rest[2:]
	}
	f.markFullWidths()
	return f, f.check()
}

// markFullWidths finds the numbers that would be misread if they were short:
// a year, and any number that touches another.
func (f Format) markFullWidths() {
	isNumber := func(i int) bool { return 0 <= i && i < len(f.pieces) && digitsOf(f.pieces[i].directive) > 0 }
	for i, p := range f.pieces {
		f.pieces[i].fullWidth = p.directive == 'Y' || p.directive == 'y' || isNumber(i-1) || isNumber(i+1)
	}
}

// check refuses the slips that would otherwise give a wrong time.
func (f Format) check() error {
	switch {
	case f.has("M") && !f.has("HI"):
		return errors.New("the format has %M, the minute, but no hour; the month is %m")
	case f.has("I") != f.has("p"):
		return errors.New("the format needs %I and %p together: the hour of twelve, and AM or PM")
	case f.has("d") && !f.has("mb"):
		return errors.New("the format has a day, but no month")
	case f.has("s") && len(f.pieces) > 1:
		return errors.New("the format %s, seconds since 1970, stands alone")
	case !f.has("YysHI"):
		return errors.New("the format needs a year or an hour, in strptime's directives, such as '%d/%m/%Y %H:%M'")
	}
	return nil
}

// has reports whether the format has any of the directives.
func (f Format) has(directives string) bool { return f.index(directives) >= 0 }

func (f Format) index(directives string) int {
	for i, p := range f.pieces {
		if strings.IndexByte(directives, p.directive) >= 0 {
			return i
		}
	}
	return -1
}

// Digits returns how many digits the format reads if it reads nothing else,
// and otherwise 0. A column of numbers has lost the zeros that lead up to that.
func (f Format) Digits() int {
	total := 0
	for _, p := range f.pieces {
		if digitsOf(p.directive) == 0 {
			return 0
		}
		total += digitsOf(p.directive)
	}
	return total
}

// NeedsText reports whether a number could lose digits that the format reads:
// the final zeros after a decimal mark, or the last of very many.
func (f Format) NeedsText() bool {
	return slices.ContainsFunc(f.pieces, func(p piece) bool {
		return p.literal == '.' || p.literal == ',' || p.directive == 'f'
	})
}

var errMismatch = errors.New("it does not match the format")

// Read reads the whole of a text. It also takes a date in the form of ISO 8601,
// as typed times are written, unless the format could be mistaken for that.
func (f Format) Read(text string) (Moment, error) {
	moment, err := f.match(text)
	swapsISO := f.index("Y") == 0 && f.has("d") && f.index("d") < f.index("m")
	if err == nil || swapsISO || len(text) < len(time.DateOnly) || text[4] != '-' || text[7] != '-' {
		return moment, err
	}
	readings, isoErr := Read(text)
	if isoErr != nil {
		return Moment{}, err
	}
	return readings.Moments[YearFirst], nil
}

func (f Format) match(text string) (Moment, error) {
	m := matcher{scanner: scanner{text: text}, fields: noFields()}
	m.skipSpaces()
	if f.pieces[0].directive == 's' {
		return m.unixTime()
	}
	explicitFraction := f.has("f")
	for _, p := range f.pieces {
		if !m.take(p) {
			return Moment{}, errMismatch
		}
		if p.directive == 'S' && !explicitFraction {
			m.fields.nanosecond = m.fraction()
		}
	}
	m.skipSpaces()
	if !m.done() {
		return Moment{}, errMismatch
	}
	if m.halved && !m.fields.toTwentyFourHours(m.afternoon) {
		return Moment{}, errNoSuchDate
	}
	if m.hasDayOfYear {
		date := time.Date(m.fields.year, time.January, m.dayOfYear, 0, 0, 0, 0, time.UTC)
		if date.Year() != m.fields.year {
			return Moment{}, errNoSuchDate
		}
		m.fields.month = int(date.Month())
		m.fields.day = date.Day()
	}
	moment, exists := m.fields.moment()
	if !exists {
		return Moment{}, errNoSuchDate
	}
	return moment, nil
}

// matcher fills in the parts of a moment, a piece of the format at a time.
type matcher struct {
	scanner
	fields       fields
	halved       bool // whether there was an AM or a PM
	afternoon    bool
	hasDayOfYear bool
	dayOfYear    int
}

// take reads one piece, and reports whether the text had it.
func (m *matcher) take(p piece) (ok bool) {
	switch p.directive {
	case 0:
		return m.takeLiteral(p.literal)
	case 'b':
		m.fields.month, ok = m.monthName()
	case 'a':
		ok = m.weekdayName()
	case 'p':
		m.afternoon, m.halved = m.halfOfDay()
		ok = m.halved
	case 'z':
		m.fields.offset, ok = m.zone()
	case 'f':
		ok = isDigit(m.peek())
		m.fields.nanosecond = m.nanoseconds()
	default:
		ok = m.takeNumber(p)
	}
	return ok
}

// takeLiteral lets a space stand for any number of spaces.
func (m *matcher) takeLiteral(c byte) bool {
	switch {
	case c == ' ':
		m.skipSpaces()
	case m.done() || m.peek() != c:
		return false
	default:
		m.at++
	}
	return true
}

func (m *matcher) takeNumber(p piece) bool {
	width := digitsOf(p.directive)
	value, digits := m.number(width)
	switch f := &m.fields; p.directive {
	case 'Y':
		f.year = value
		f.hasDate = true
	case 'y':
		f.year = withCentury(value)
		f.hasDate = true
	case 'm':
		f.month = value
	case 'd':
		f.day = value
	case 'j':
		m.dayOfYear = value
		m.hasDayOfYear = true
	case 'H', 'I':
		f.hour = value
	case 'M':
		f.minute = value
	case 'S':
		f.second = value
	}
	return digits == width || digits > 0 && !p.fullWidth
}

// unixTime reads seconds since 1970. Its bound on the digits, some 3,000 years,
// refuses a count of milliseconds.
func (m *matcher) unixTime() (Moment, error) {
	const mostDigits = 11
	sign := int64(1)
	if m.accept("-") {
		sign = -1
	}
	var seconds int64
	start := m.at
	for isDigit(m.peek()) && m.at-start < mostDigits {
		seconds = 10*seconds + int64(m.peek()-'0')
		m.at++
	}
	hasDigits := m.at > start
	nanoseconds := int64(m.fraction())
	m.skipSpaces()
	if !hasDigits || !m.done() {
		return Moment{}, errMismatch
	}
	return Moment{Time: time.Unix(sign*seconds, sign*nanoseconds).UTC(), HasDate: true}, nil
}
