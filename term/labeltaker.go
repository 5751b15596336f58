package term

// LabelTaker is a [Function] or a [Transform] that takes some arguments as
// labels, such as the names of groups. A reader of text then accepts a column
// that serves only as labels, whatever its cells look like: see frame.Untyped.
type LabelTaker interface {
	// TakesLabels reports whether the argument with this index, from 0, serves
	// as well as text as it does as numbers.
	TakesLabels(argument int) bool
}
