package csvframe

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/termwise/termwise/diag"
)

// Error reports text that is malformed, or can be read in more than one way.
// Fields that do not apply are zero.
type Error struct {
	Line   int    // line of the file, counted from 1
	Column string // name of the column
	Err    error  // the cause and its remedies

	// Options are the options that may settle the matter, the likeliest
	// first. Each is the name of an [Option] function in lower case, such as
	// "decimal". The message calls it "the decimal option".
	Options []string
}

// The values of Error.Options.
const (
	optDelimiter = "delimiter"
	optDecimal   = "decimal"
	optThousands = "thousands"
	optEncoding  = "encoding"
	optSkip      = "skip"
	optFooter    = "footer"
	optMissing   = "missing"
	optKind      = "kind"
)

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

func errorAt(line int, format string, args ...any) *Error {
	return &Error{Line: line, Err: fmt.Errorf(format, args...)}
}

// remedy adds the advice to set an option, for the given purpose.
func (e *Error) remedy(option, purpose string) *Error {
	joint := "; "
	if len(e.Options) > 0 {
		joint = ", or "
	}
	e.Err = fmt.Errorf("%w%sset the %s option %s", e.Err, joint, option, purpose)
	e.Options = append(e.Options, option)
	return e
}

func (e *Error) in(column string) *Error {
	e.Column = column
	return e
}

// changed recasts a fault in text that an earlier pass found sound. An error
// of input and output stays what it is.
func changed(err error) error {
	if e, ok := errors.AsType[*Error](err); ok {
		return &Error{Line: e.Line, Column: e.Column, Err: diag.ErrChanged}
	}
	return err
}

// quote makes a user's text short and inert.
func quote(text string) string {
	const most = 40
	count := 0
	for i := range text {
		if count++; count > most {
			return strconv.Quote(text[:i]) + "..."
		}
	}
	return strconv.Quote(text)
}
