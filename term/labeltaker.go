package term

// LabelTaker is a [Function] or a [Transform] that takes some arguments as
// labels, such as the names of groups. A reader of text then accepts a column
// that serves only as labels, whatever its cells look like: see frame.Untyped.
type LabelTaker interface {
	// TakesLabels reports whether the argument with this index, from 0, serves
	// as well as text as it does as numbers.
	TakesLabels(argument int) bool
}

// TextTaker is a [LabelTaker] that needs some arguments just as they were
// written, since as a number 2021.10 is 2021.1. A reader of text gives such a
// column as text, if it serves only as labels.
type TextTaker interface {
	LabelTaker

	// TakesText reports whether the argument with this index, from 0, is one of those.
	TakesText(argument int) bool
}
