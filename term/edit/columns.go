package edit

import (
	"errors"
	"fmt"
	"regexp"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

var errNilData = errors.New("the data is nil")

// Matching returns the sum of the columns of data whose names contain a match of a
// regular expression, such as `^q\d+$`. It is an error if there is none. A response is
// a column like any other, so take it out with [term.Remove].
func Matching(data frame.Source, pattern string) term.Term {
	if data == nil {
		return term.Invalid(errNilData)
	}
	expression, err := regexp.Compile(pattern)
	if err != nil {
		return term.Invalid(err)
	}
	var chosen []term.Term
	for _, name := range frame.Variables(data) {
		if expression.MatchString(name) {
			chosen = append(chosen, term.Var(name))
		}
	}
	if chosen == nil {
		return term.Invalid(fmt.Errorf("no column's name matches %q", pattern))
	}
	return term.Sum(chosen...)
}

// OfKind returns the sum of the columns of data whose kind passes a test, such
// as [frame.Kind.IsNumber]. The sum is empty if there is none, and may have the
// response, as for [Matching]. It reads the first chunk of data.
func OfKind(data frame.Source, wanted func(frame.Kind) bool) term.Term {
	if wanted == nil {
		return term.Invalid(errors.New("the test of a kind is nil"))
	}
	kinds, err := kindsOf(data)
	if err != nil {
		return term.Invalid(err)
	}
	var chosen []term.Term
	for _, name := range frame.Variables(data) {
		if kind := kinds[name]; kind != frame.KindUnknown && wanted(kind) {
			chosen = append(chosen, term.Var(name))
		}
	}
	return term.Sum(chosen...)
}

// kindsOf returns the kind of each column. One that is unreadable has none.
func kindsOf(data frame.Source) (map[string]frame.Kind, error) {
	table, err := firstRows(data)
	if err != nil {
		return nil, err
	}
	kinds := make(map[string]frame.Kind)
	for _, column := range table.Columns() {
		kinds[column.Name()] = column.Kind()
	}
	return kinds, nil
}

// firstRows returns the first chunk that has rows. Only its names and kinds stay valid.
func firstRows(data frame.Source) (*frame.Frame, error) {
	switch data := data.(type) {
	case nil:
		return nil, errNilData
	case *frame.Frame:
		return data, nil
	}
	var want []frame.Field
	for _, name := range frame.Variables(data) {
		want = append(want, frame.Field{Name: name})
	}
	for chunk, err := range data.Chunks(want) {
		if err != nil || chunk.Len() > 0 {
			return chunk, err
		}
	}
	return nil, fmt.Errorf("%w: the table is empty", diag.ErrNoRows)
}
