package term

import "github.com/termwise/termwise/frame"

// Type describes the values of a factor.
type Type struct {
	Kind  frame.Kind // KindFloat, KindInt, KindBool or KindText
	Width int        // the number of columns; more than 1 only for numbers
}

// Block holds the values of a factor for some consecutive rows. Its slices
// are reused for later rows, so copy what you keep.
type Block struct {
	Type

	// Numbers has a slice per column, unless the kind is KindText. Booleans
	// are 0 and 1, and NaN is missing. KindInt is the kind that was learned:
	// new data may have fractions there.
	Numbers [][]float64

	// Text and Missing have an element per row if the kind is KindText.
	Text    []string
	Missing []bool

	// Levels is the declared order of the text, if it is from a factor column
	// or a [Leveled] function. It may differ from one chunk to the next.
	Levels []string
}

// Len returns the number of rows.
func (b Block) Len() int {
	if len(b.Numbers) > 0 {
		return len(b.Numbers[0])
	}
	return len(b.Text)
}

// Function computes a factor from others, row by row. [Func] and [FuncN] make
// one from a plain Go function.
//
// A Function is identified by its name and parameters, under which a design
// saves it. To be saved, one with parameters has them in exported fields or is
// [Parameterized]. It must be immutable, since many goroutines call it at once.
type Function interface {
	// Name returns the function's name, as in "log".
	Name() string

	// Result returns the type of the result, or says why the arguments do not suit.
	Result(args []Type) (Type, error)

	// Eval sets every cell of dst from the same row of args, which it must
	// not modify. A missing argument should give a missing result. To blame
	// row i of the block, return a *diag.Error whose Row is i+1.
	Eval(dst Block, args []Block) error
}

// Transform is a function that must first learn from the data, as centring
// learns a mean. What it learns is kept in the design, and used on new data.
type Transform interface {
	// Name returns the transform's name, as in "center".
	Name() string

	// NewLearner returns a learner that has seen no rows, or says why the
	// arguments do not suit.
	NewLearner(args []Type) (Learner, error)

	// Load restores a result of [Learner.Finish] from what encoding/json made
	// of it. The state must be complete: Load may be called on a Transform
	// with other parameters than the one that learned it.
	Load(state []byte) (Function, error)
}

// Learner gathers the state of a [Transform]. The rows are shared out among
// several learners, which are then merged.
//
// To learn on several machines, a Learner must also be an
// encoding.BinaryMarshaler and an encoding.BinaryUnmarshaler.
type Learner interface {
	// Learn takes in more rows, none with a missing value.
	Learn(args []Block) error

	// Merge takes in the rows of another learner of the same transform, which
	// may have seen none and is not used again.
	Merge(other Learner) error

	// Finish returns the function that applies what was learned from at least one row.
	Finish() (Function, error)
}

// Parameterized is a [Function] or [Transform] whose parameters appear in its
// term's name.
type Parameterized interface {
	// Parameters returns what follows the arguments, as in "df=4". It must
	// differ between any two values that compute different things.
	Parameters() string
}

// Operator is a [Function] whose name is written between its arguments, or
// before a lone one.
type Operator interface {
	Function
	// Precedence is higher for an operator that binds more tightly: 0 for
	// comparisons, then |, &, + and -, * and /, prefixes, and 6 for ^.
	Precedence() int
}

// MissingKeeper is a [Transform] or a [Function] that can vouch for its result
// before anything is learned. That lets levels be gathered in the same pass
// over the data as states.
type MissingKeeper interface {
	// KeepsMissing reports whether the result is always a number, and is
	// missing in just the rows where an argument is.
	KeepsMissing() bool
}
