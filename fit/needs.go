package fit

// Needer is a type of model that says what it reads from a [Frame], so that
// [NewFrame] can refuse whatever it would ignore.
//
// A model that does not implement Needer has a response of one column and no settings.
// It is handed non-matrix terms of every role, and must refuse those that it ignores.
type Needer interface {
	Needs() Needs
}

// Needs is what a type of model reads from a [Frame].
type Needs struct {
	Response ResponseKind

	// Family, if not nil, checks each value of a response of [OneColumn]. If it
	// has trials, the response may also be successes + failures.
	Family Family

	// Roles lists the roles of the non-matrix terms that the model reads, such as
	// [term.OffsetRole] and [WeightsRole]. A term of another role is an error.
	Roles []string

	// Settings lists the settings that the model reads. An option that gives any other
	// setting is an error.
	Settings []AnySetting
}

// ResponseKind is the form in which a model takes its response.
type ResponseKind uint8

// The kinds of response.
const (
	// OneColumn is a number for each row. A Boolean or two-level response is
	// the indicator of its last level.
	OneColumn ResponseKind = iota
	// Columns is a response of any number of columns, such as y1 + y2 or a function with
	// several columns. They come in the order in which they are written.
	Columns
	// Classes is a categorical response: one factor of at least two levels, whatever the
	// kind of its values.
	Classes
)
