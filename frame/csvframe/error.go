package csvframe

import (
	"fmt"
	"strconv"
	"strings"
)

// Error reports text that is malformed, or can be read in more than one way.
// Fields that do not apply are zero.
type Error struct {
	Line   int    // line of the file, counted from 1
	Column string // name of the column
	Err    error  // the cause and its remedies

	// Cause and Remedies split Err into what went wrong and what to do about it, for a
	// program that words its own advice. The likeliest remedy is first.
	Cause    error
	Remedies []Remedy

	// Options holds the option of each remedy.
	Options []string
}

// Remedy is advice to set an option. A message words it as "set the decimal
// option to the file's decimal mark".
type Remedy struct {
	// Option is the name of an [Option] function in lower case, with hyphens
	// between its words, such as "decimal" or "keep-empty-rows".
	Option string
	// Purpose says to what or in which case, such as "to the file's decimal mark".
	Purpose string
}

// ifHeaderIsLater is the usual purpose of the skip option.
const ifHeaderIsLater = "if the header is on a later line"

// Error gives the place, the cause and the remedies.
func (e *Error) Error() string {
	var place []string
	if e.Line > 0 {
		place = append(place, "line "+strconv.Itoa(e.Line))
	}
	if e.Column != "" {
		place = append(place, "column "+quote(e.Column))
	}
	if len(place) == 0 {
		return fmt.Sprint(e.Err)
	}
	return fmt.Sprintf("%s: %v", strings.Join(place, ", "), e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// errorAt returns an error on a line, or about the whole file if line is 0.
func errorAt(line int, format string, args ...any) *Error {
	cause := fmt.Errorf(format, args...)
	return &Error{Line: line, Err: cause, Cause: cause}
}

// remedy adds the advice to set an option, for the given purpose.
func (e *Error) remedy(option, purpose string) *Error {
	e.Remedies = append(e.Remedies, Remedy{Option: option, Purpose: purpose})
	e.Options = append(e.Options, option)
	e.Err = fmt.Errorf("%w%s", e.Cause, advise(e.Remedies))
	return e
}

// in sets the column.
func (e *Error) in(column string) *Error {
	e.Column = column
	return e
}

// advise words remedies as the end of a message.
func advise(remedies []Remedy) string {
	var advice strings.Builder
	joint := ";"
	for _, r := range remedies {
		fmt.Fprintf(&advice, "%s set the %s option %s", joint, r.Option, r.Purpose)
		joint = ", or"
	}
	return advice.String()
}

// quote makes a user's text short and inert.
func quote(text string) string {
	const mostRunes = 40
	runes := 0
	for i := range text {
		if runes == mostRunes {
			return strconv.Quote(text[:i]) + "..."
		}
		runes++
	}
	return strconv.Quote(text)
}

// plural returns a count and its noun, such as "1 row" or "2 rows".
func plural(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
