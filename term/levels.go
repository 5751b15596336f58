package term

import "github.com/termwise/termwise/frame"

// Leveled is a [Function] whose result is text with a declared order of levels,
// as a factor column has. Any other text is sorted by code point.
type Leveled interface {
	Function

	// Levels returns every text that the function can give, once each and in
	// order. The caller does not modify the slice.
	Levels() []string
}

// PerGroup is a learned [Function] that holds something for each group of
// rows, where a group is the values of some of its arguments. Its Eval gives a
// missing result for a group that it has not learned. The stages then treat
// that row as one with an unseen level.
type PerGroup interface {
	Function

	// GroupLevels returns the distinct values that an argument has among the
	// groups, in order. It returns nil for an argument that makes no groups.
	GroupLevels(arg int) []frame.Value

	// Unseen returns an error that names the group of a row, if that group is
	// unseen and no argument is missing there. Otherwise it returns nil.
	Unseen(args []Block, row int) error
}
