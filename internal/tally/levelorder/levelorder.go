// Package levelorder reconciles the level lists that the chunks of one factor declare.
//
// Lists agree when one starts with the other, as growing dictionaries do; the
// longest then stands. Two lists that disagree cannot both agree with a third
// that is longer, so the outcome does not depend on the order of the chunks.
package levelorder

import "slices"

// Agree reports whether one list starts with the other.
func Agree(a, b []string) bool {
	n := min(len(a), len(b))
	return slices.Equal(a[:n], b[:n])
}

// Order is the order that all chunks so far have declared.
type Order struct {
	Levels   []string
	Conflict bool // the chunks disagree, so there is no declared order
}

// Merge takes in what other chunks declared.
func (o *Order) Merge(other Order) {
	switch {
	case o.Conflict || other.Conflict || !Agree(o.Levels, other.Levels):
		*o = Order{Conflict: true}
	case len(other.Levels) > len(o.Levels):
		o.Levels = slices.Clone(other.Levels)
	}
}
