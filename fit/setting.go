package fit

import (
	"fmt"
	"maps"
	"slices"
)

// Setting names an [Option] that is meant for the model, such as its tolerance, rather
// than for the [Frame]. T is the type of its value. A model lists those that it reads
// in [Needs].
//
// A package gives its own model an option by declaring a setting:
//
//	const penalty fit.Setting[float64] = "ridge.Penalty"
//
//	func Penalty(p float64) fit.Option { return penalty.Option(p) }
//
// If the option is given to a model that does not read it, the error calls it by this
// name.
type Setting[T any] string

// The settings of this package's options.
const (
	LinkSetting       Setting[Link]      = "WithLink"
	RobustSetting     Setting[HC]        = "Robust"
	IterationsSetting Setting[int]       = "MaxIterations"
	ToleranceSetting  Setting[float64]   = "Tolerance"
	StartSetting      Setting[[]float64] = "Start"
)

// AnySetting is a [Setting] of any type.
type AnySetting interface{ name() string }

func (s Setting[T]) name() string { return string(s) }

// Option returns the option that gives the setting a value. If several options give it
// one, the last counts.
func (s Setting[T]) Option(value T) Option {
	return func(all *settings) { all.values[s.name()] = value }
}

// unset returns the option that takes back any earlier value.
func (s Setting[T]) unset() Option {
	return func(all *settings) { delete(all.values, s.name()) }
}

// In returns the value that a frame's options give the setting, and whether they give one.
func (s Setting[T]) In(mf *Frame) (value T, given bool) { return s.in(mf.settings) }

func (s Setting[T]) in(all settings) (value T, given bool) {
	value, given = all.values[s.name()].(T)
	return value, given
}

// refuseUnread fails if an option gives a setting that the model would ignore.
func (s settings) refuseUnread(read []AnySetting) error {
	for _, name := range slices.Sorted(maps.Keys(s.values)) {
		if !slices.ContainsFunc(read, func(setting AnySetting) bool { return setting.name() == name }) {
			return fmt.Errorf("this model cannot use the option %s", name)
		}
	}
	return nil
}
