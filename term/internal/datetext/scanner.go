package datetext

import (
	"strings"
	"time"
)

// scanner moves through a text. Each method that reports false has not moved.
type scanner struct {
	text string
	at   int
}

func (s *scanner) done() bool   { return s.at == len(s.text) }
func (s *scanner) rest() string { return s.text[s.at:] }

// peek returns the next byte, or 0 at the end.
func (s *scanner) peek() byte {
	if s.done() {
		return 0
	}
	return s.text[s.at]
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' }

// accept moves past the first of the choices that comes next, in either case.
func (s *scanner) accept(choices ...string) bool {
	rest := s.rest()
	for _, choice := range choices {
		if len(rest) >= len(choice) && strings.EqualFold(rest[:len(choice)], choice) {
			s.at += len(choice)
			return true
		}
	}
	return false
}

// skipSpaces includes the no-break spaces that locales put before AM and PM.
func (s *scanner) skipSpaces() {
	for {
		switch c := s.peek(); {
		case c == ' ' || c == '\t':
			s.at++
		case c < 0x80 || !s.accept("\u00a0", "\u202f"):
			return
		}
	}
}

// number reads up to the given number of digits, and returns how many it found.
func (s *scanner) number(most int) (value, digits int) {
	for digits < most && isDigit(s.peek()) {
		value = 10*value + int(s.peek()-'0')
		digits++
		s.at++
	}
	return value, digits
}

// twoDigits reads exactly two digits.
func (s *scanner) twoDigits() (value int, ok bool) {
	value, digits := s.number(2)
	if digits < 2 {
		s.at -= digits
	}
	return value, digits == 2
}

// nanoseconds reads the digits after a decimal point.
func (s *scanner) nanoseconds() int {
	value, digits := s.number(9)
	for range 9 - digits {
		value *= 10
	}
	for isDigit(s.peek()) {
		s.at++
	}
	return value
}

// fraction reads a decimal point or comma and its digits, if they come next.
func (s *scanner) fraction() (nanoseconds int) {
	rest := s.rest()
	if len(rest) < 2 || rest[0] != '.' && rest[0] != ',' || !isDigit(rest[1]) {
		return 0
	}
	s.at++
	return s.nanoseconds()
}

// word returns the letters that come next, without moving.
func (s *scanner) word() string {
	end := s.at
	for end < len(s.text) && isLetter(s.text[end]) {
		end++
	}
	return s.text[s.at:end]
}

// acceptWord moves past the next word if it is one of the choices.
func (s *scanner) acceptWord(choices ...string) bool {
	word := s.word()
	for _, choice := range choices {
		if strings.EqualFold(word, choice) {
			s.at += len(word)
			return true
		}
	}
	return false
}

// acceptName moves past the next word if it is the name, or at least its first three letters.
func (s *scanner) acceptName(name string) bool {
	word := s.word()
	if len(word) < 3 || len(word) > len(name) || !strings.EqualFold(word, name[:len(word)]) {
		return false
	}
	s.at += len(word)
	return true
}

// monthName reads the English name of a month.
func (s *scanner) monthName() (month int, ok bool) {
	for month := time.January; month <= time.December; month++ {
		if s.acceptName(monthNames[month-1]) {
			return int(month), true
		}
	}
	return 0, false
}

// weekdayName moves past the English name of a day.
func (s *scanner) weekdayName() bool {
	for _, name := range weekdayNames {
		if s.acceptName(name) {
			return true
		}
	}
	return false
}

var (
	monthNames   = strings.Fields("January February March April May June July August September October November December")
	weekdayNames = strings.Fields("Monday Tuesday Wednesday Thursday Friday Saturday Sunday")
)

// halfOfDay reads AM or PM, after any spaces.
func (s *scanner) halfOfDay() (afternoon, ok bool) {
	start := s.at
	s.skipSpaces()
	if isLetter(s.peek()) {
		switch {
		case s.acceptWord("am") || s.accept("a.m."):
			return false, true
		case s.acceptWord("pm") || s.accept("p.m."):
			return true, true
		}
	}
	s.at = start
	return false, false
}

// zone reads Z, UTC or GMT, an offset such as +05:30, or both, after any spaces.
// A name such as CST is not read, since several zones have it.
func (s *scanner) zone() (offset int, ok bool) {
	start := s.at
	s.skipSpaces()
	named := s.acceptWord("Z", "UTC", "GMT")
	offset, numeric := s.offset()
	if !named && !numeric {
		s.at = start
	}
	return offset, named || numeric
}

// offset reads +hh, +hhmm or +hh:mm, as seconds east of UTC.
func (s *scanner) offset() (seconds int, ok bool) {
	start, sign := s.at, s.peek()
	if sign != '+' && sign != '-' {
		return 0, false
	}
	s.at++
	hours, ok := s.twoDigits()
	colon := s.accept(":")
	minutes, hasMinutes := s.twoDigits()
	if !ok || colon && !hasMinutes || hours > 23 || minutes > 59 {
		s.at = start
		return 0, false
	}
	if !hasMinutes {
		minutes = 0
	}
	seconds = 3600*hours + 60*minutes
	if sign == '-' {
		seconds = -seconds
	}
	return seconds, true
}
