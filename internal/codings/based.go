package codings

import (
	"slices"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
)

// Family is a built-in coding that takes a base level.
type Family struct {
	Default contrasts.Level // the base of a formula that names none
	At      func(base contrasts.Level) contrasts.Coding
}

// Based returns the family that a formula spells with the given name.
func Based(name string) (Family, bool) {
	first := contrasts.ByPosition(0)
	last := contrasts.ByPosition(-1)
	switch name {
	case "Treatment":
		return Family{first, func(l contrasts.Level) contrasts.Coding { return contrasts.Dummy{Base: l} }}, true
	case "Sum":
		return Family{last, func(l contrasts.Level) contrasts.Coding { return contrasts.Effects{Base: l} }}, true
	case "Helmert":
		return Family{first, func(l contrasts.Level) contrasts.Coding { return contrasts.Helmert{Base: l} }}, true
	case "Simple":
		return Family{first, func(l contrasts.Level) contrasts.Coding { return contrasts.Simple{Base: l} }}, true
	}
	return Family{}, false
}

// AtValue returns the coding whose base a formula gives as the value v. As in
// patsy, an integer is the level equal to it if there is one, and otherwise the
// level at that position.
func (f Family) AtValue(v frame.Value) contrasts.Coding {
	byValue := f.At(contrasts.ByValue(v))
	if v.Kind() != frame.KindInt {
		return byValue
	}
	return valueOrPosition{family: f, integer: v, byValue: byValue}
}

// valueOrPosition is a coding whose base is an integer.
type valueOrPosition struct {
	identity.Builtin
	family  Family
	integer frame.Value
	byValue contrasts.Coding
}

func (c valueOrPosition) resolve(levels []frame.Value) contrasts.Coding {
	i, _ := c.integer.Int()
	switch {
	case slices.ContainsFunc(levels, c.integer.Equal) || i != int64(int32(i)):
		return c.byValue
	case (i == 0 || i == 1) && slices.Contains(levels, frame.Bool(i == 1)):
		return c.family.At(contrasts.ByValue(frame.Bool(i == 1)))
	}
	return c.family.At(contrasts.ByPosition(int(i)))
}

func (c valueOrPosition) Contrast(levels []frame.Value) (*contrasts.Matrix, error) {
	return contrasts.Reduced(c.resolve(levels), levels)
}

func (c valueOrPosition) FullContrast(levels []frame.Value) (*contrasts.Matrix, error) {
	return contrasts.Full(c.resolve(levels), levels)
}

func (c valueOrPosition) Name() string   { return contrasts.Name(c.byValue) }
func (c valueOrPosition) String() string { return Spell(c.byValue) }
