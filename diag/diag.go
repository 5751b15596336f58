// Package diag holds what termwise says about its input: errors that locate
// their cause, warnings, and spans of formula text.
//
// Use [errors.As] to get at an [*Error] or an [*UnknownError], and
// [errors.Is] for [ErrNoRows], [ErrMissing] and [ErrChanged].
package diag

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/termwise/termwise/internal/text/display"
)

var (
	// ErrNoRows reports a table that is empty, or has a missing value in every row.
	ErrNoRows = errors.New("no usable rows")
	// ErrMissing reports a missing value where the caller asked for none.
	ErrMissing = errors.New("missing value")
	// ErrChanged reports data that differed from one pass to the next.
	ErrChanged = errors.New("the data changed between passes")
)

// Error locates a failure. Fields that do not apply are zero.
type Error struct {
	Term   string // name of the term
	Column string // name of the table's column
	Row    int    // row of the table, counted from 1
	Origin Origin // span of the formula, if it came from a string
	Err    error  // the cause
}

// Error gives the place, the cause and, below them, the underlined span.
func (e *Error) Error() string {
	var place []string
	if e.Term != "" && e.Term != e.Column {
		place = append(place, "term "+display.Safe(shorten(e.Term)))
	}
	if e.Column != "" {
		place = append(place, "column "+strconv.Quote(shorten(e.Column)))
	}
	if e.Row > 0 {
		place = append(place, "row "+strconv.Itoa(e.Row))
	}
	message := fmt.Sprint(e.Err)
	if len(place) > 0 {
		message = strings.Join(place, ", ") + ": " + message
	}
	if !e.Origin.IsZero() {
		message += "\n" + e.Origin.Carets(4)
	}
	return message
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }

// UnknownError reports a name that does not exist.
type UnknownError struct {
	What    string // what was looked for: "column", "function", "level", ...
	Name    string
	Nearest []string // the closest names that do exist, best first
}

// Unknown returns an [*UnknownError] that suggests the nearest of the known names.
func Unknown(what, name string, known []string) error {
	return &UnknownError{What: what, Name: name, Nearest: nearestNames(name, known)}
}

// Error names what is unknown and what was probably meant.
func (e *UnknownError) Error() string {
	message := fmt.Sprintf("unknown %s %q", e.What, shorten(e.Name))
	if len(e.Nearest) == 0 {
		return message
	}
	quoted := make([]string, len(e.Nearest))
	for i, name := range e.Nearest {
		quoted[i] = strconv.Quote(shorten(name))
	}
	return message + " (did you mean " + strings.Join(quoted, " or ") + "?)"
}

// shorten keeps a huge name from drowning a message.
func shorten(s string) string {
	const most = 200
	if runes := []rune(s); len(runes) > most {
		return string(runes[:most]) + "..."
	}
	return s
}
