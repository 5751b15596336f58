// Package identity tells apart the functions, transforms and codings that share a name.
//
// A [Description] is the part of their identity that can be written down. It
// has no Go type and no address in it, so it is the same in every process, and
// a saved file keeps it. What it leaves out is for [SameCode] to compare.
package identity

import (
	"fmt"
	"reflect"
	"slices"
)

// Builtin marks a function, a transform or a coding of termwise's own, which
// embeds it. A saved file holds such code by its name and parameters alone.
type Builtin struct{}

func (Builtin) builtin() {}

// IsBuiltin reports whether code embeds [Builtin]. A user's type that wraps
// built-in code in an interface does not.
func IsBuiltin[Code any](code Code) bool {
	_, marked := any(code).(interface{ builtin() })
	return marked
}

// Description tells a function, a transform or a coding from others of its name.
type Description struct {
	Builtin    bool
	Parameters string // as the code spells them for the names of columns
	Fields     string // a digest of the parameters that it does not spell
}

// StandIn takes the place of code that a saved file describes.
type StandIn interface{ StandsFor() Description }

// Closure is a function that only wraps a Go closure, whose parameters cannot be seen.
type Closure interface{ ClosureAddress() uintptr }

// parameterized is term.Parameterized.
type parameterized interface{ Parameters() string }

// Describe returns the description of code. Code that can print its parameters
// is taken at its word, and any other is known by the values in its fields.
func Describe[Code any](code Code) Description {
	d := Description{Builtin: IsBuiltin(code)}
	switch code := any(code).(type) {
	case StandIn:
		return code.StandsFor()
	case Closure:
		d.Fields = "closure"
	case parameterized:
		d.Parameters = code.Parameters()
	case fmt.Stringer:
		d.Fields = inspect(code.String()).digest()
	default:
		d.Fields = inspect(code).digest()
	}
	return d
}

// SameCode reports whether a and b, which have one name and one description,
// are sure to compute the same. They may not if their types differ, or if they
// hold different closures.
func SameCode[Code any](a, b Code) bool {
	_, aStandsIn := any(a).(StandIn)
	_, bStandsIn := any(b).(StandIn)
	if aStandsIn || bStandsIn || IsBuiltin(a) && IsBuiltin(b) {
		return true
	}
	if reflect.TypeOf(a) != reflect.TypeOf(b) {
		return false
	}
	switch a := any(a).(type) {
	case Closure:
		return a.ClosureAddress() == any(b).(Closure).ClosureAddress()
	case parameterized, fmt.Stringer:
		return true
	}
	first, second := inspect(a), inspect(b)
	return slices.Equal(first.types, second.types) && slices.Equal(first.addresses, second.addresses)
}
