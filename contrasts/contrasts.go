// Package contrasts holds codings, which turn the levels of a factor into
// columns of numbers.
//
// A [Coding] gives a [Matrix] with a row per level. Its reduced form has one
// column fewer than there are levels, for use beside an intercept; its
// full-rank form spans the intercept too. To write a coding, implement
// [Coding] with [NewMatrix].
package contrasts

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/termwise/termwise/frame"
)

// Coding is a way to code a factor.
//
// A coding may also have a Name method, for [Name], and a String method that
// spells it as a formula would, for the names of columns.
type Coding interface {
	// Contrast returns the reduced form for the given levels, of which there
	// is at least one. It must not modify or keep the slice.
	Contrast(levels []frame.Value) (*Matrix, error)
}

// FullRanker is a [Coding] with a full-rank form of its own. Any other has
// one indicator column per level.
type FullRanker interface {
	Coding
	// FullContrast is Contrast for the full-rank form.
	FullContrast(levels []frame.Value) (*Matrix, error)
}

// Reduced returns the reduced form of c. A nil coding is [Dummy].
func Reduced(c Coding, levels []frame.Value) (*Matrix, error) {
	if c == nil {
		c = Dummy{}
	}
	return checked(c.Contrast, levels)
}

// Full returns the full-rank form of c.
func Full(c Coding, levels []frame.Value) (*Matrix, error) {
	if own, ok := c.(FullRanker); ok {
		return checked(own.FullContrast, levels)
	}
	return checked(FullDummy{}.Contrast, levels)
}

// checked calls a coding, which may be a user's, and checks what goes in and what comes out.
func checked(contrast func([]frame.Value) (*Matrix, error), levels []frame.Value) (*Matrix, error) {
	if err := checkLevels(levels); err != nil {
		return nil, err
	}
	m, err := contrast(levels)
	switch {
	case err != nil:
		return nil, err
	case m == nil:
		return nil, errors.New("the coding returned no matrix")
	case m.rows() != len(levels):
		return nil, fmt.Errorf("the contrast matrix has %d rows, but the factor has %d levels", m.rows(), len(levels))
	}
	return m, nil
}

var errNoLevels = errors.New("a factor needs at least one level")

func checkLevels(levels []frame.Value) error {
	if len(levels) == 0 {
		return errNoLevels
	}
	if !slices.IsSortedFunc(levels, frame.Value.Compare) {
		levels = slices.SortedFunc(slices.Values(levels), frame.Value.Compare)
	}
	if levels[0].IsMissing() { // which sorts first
		return errors.New("a missing value cannot be a level")
	}
	for i := 1; i < len(levels); i++ {
		if levels[i].Equal(levels[i-1]) {
			return errors.New("repeated level " + strconv.Quote(levels[i].String()))
		}
	}
	return nil
}

// Name returns the name under which a term prints its coding: the result of
// c's Name method if it has one, and otherwise its type's name, as in
// "DummyCoding".
func Name(c Coding) string {
	if c == nil {
		c = Dummy{}
	}
	if named, ok := c.(interface{ Name() string }); ok {
		return named.Name()
	}
	t := reflect.TypeOf(c)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Name() + "Coding"
}
