package transform

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Equal returns whether a equals b. Both are numbers, or both text.
func Equal(a, b term.Term) term.Term { return term.Call(comparison{name: "==", ifEqual: true}, a, b) }

// NotEqual returns whether a differs from b.
func NotEqual(a, b term.Term) term.Term {
	return term.Call(comparison{name: "!=", ifLess: true, ifGreater: true}, a, b)
}

// Less returns whether a < b. Text is ordered by code point, even that of a factor.
func Less(a, b term.Term) term.Term { return term.Call(comparison{name: "<", ifLess: true}, a, b) }

// LessEqual returns whether a <= b.
func LessEqual(a, b term.Term) term.Term {
	return term.Call(comparison{name: "<=", ifLess: true, ifEqual: true}, a, b)
}

// Greater returns whether a > b.
func Greater(a, b term.Term) term.Term {
	return term.Call(comparison{name: ">", ifGreater: true}, a, b)
}

// GreaterEqual returns whether a >= b.
func GreaterEqual(a, b term.Term) term.Term {
	return term.Call(comparison{name: ">=", ifEqual: true, ifGreater: true}, a, b)
}

var errComparisonSlope = errors.New("a comparison jumps between false and true, and is flat elsewhere")

// checkComparable refuses to compare text with anything else.
func checkComparable(a, b frame.Kind) error {
	switch {
	case a.IsText() == b.IsText():
		return nil
	case a == frame.KindBool || b == frame.KindBool:
		return errors.New("text cannot be compared with a Boolean; write True or False without quotes")
	}
	return errors.New("text cannot be compared with a number; if it is a date, put it in date(...)")
}

// comparison is an operator, given by its result for each order of its arguments.
type comparison struct {
	identity.Builtin
	name                       string
	ifLess, ifEqual, ifGreater bool
}

func (c comparison) Name() string     { return c.name }
func (comparison) Parameters() string { return "" }
func (comparison) Precedence() int    { return comparisonPrecedence }

func (comparison) Derivative([]bool) (term.Function, error) { return nil, errComparisonSlope }

func (c comparison) Result(args []term.Type) (term.Type, error) {
	if err := kit.Arity(c.name, args, 2); err != nil {
		return term.Type{}, err
	}
	if err := checkComparable(args[0].Kind, args[1].Kind); err != nil {
		return term.Type{}, err
	}
	width, err := commonWidth(args)
	return typeOf(frame.KindBool, width), err
}

func (c comparison) Eval(dst term.Block, args []term.Block) error {
	// Indexed by the result of cmp.Compare, plus 1.
	outcome := [3]float64{truth(c.ifLess), truth(c.ifEqual), truth(c.ifGreater)}
	a, b := &args[0], &args[1]
	if a.Kind == frame.KindText {
		for i, text := range a.Text {
			if a.Missing[i] || b.Missing[i] {
				dst.Numbers[0][i] = math.NaN()
			} else {
				dst.Numbers[0][i] = outcome[cmp.Compare(text, b.Text[i])+1]
			}
		}
		return nil
	}
	integers := a.Kind == frame.KindInt || b.Kind == frame.KindInt
	for j, column := range dst.Numbers {
		right := columnOf(b, j)
		for i, x := range columnOf(a, j) {
			switch y := right[i]; {
			case math.IsNaN(x) || math.IsNaN(y):
				column[i] = math.NaN()
			case integers && x == y && math.Abs(x) > largestExact:
				return kit.AtRow(i, errInexact)
			default:
				column[i] = outcome[cmp.Compare(x, y)+1]
			}
		}
	}
	return nil
}

// In returns whether x is one of the values, as R's %in% does. Both are
// numbers, or both text. Like any comparison it is missing where x is, whereas
// R gives false there.
func In(x term.Term, values ...frame.Value) term.Term {
	if len(values) == 0 {
		return term.Invalid(errors.New("the list of values is empty"))
	}
	var set valueSet
	for _, v := range values {
		switch {
		case v.IsMissing():
			return term.Invalid(errors.New("a missing value equals nothing; use isnan to find one"))
		case v.Kind().IsText() != values[0].Kind().IsText():
			return term.Invalid(errors.New("the list of values mixes text and numbers"))
		}
		set.Values = append(set.Values, asInBlock(v))
	}
	slices.SortFunc(set.Values, frame.Value.Compare)
	return kit.Settled(membership{written: spell.List(values, spell.Value), set: set}, set, lookThrough(x).values)
}

// asInBlock returns a value as a block would hold it: as plain text, or as a float.
func asInBlock(v frame.Value) frame.Value {
	if v.Kind() == frame.KindText {
		return frame.Text(v.String())
	}
	return frame.Float(v.Float())
}

// membership is the transform of [In]. It has nothing to learn, and is a
// transform so that its values are saved.
type membership struct {
	identity.Builtin
	written string
	set     valueSet
}

func (membership) Name() string                             { return "isin" }
func (t membership) Parameters() string                     { return t.written }
func (membership) Load(state []byte) (term.Function, error) { return kit.Load[valueSet](state) }

func (t membership) NewLearner(args []term.Type) (term.Learner, error) {
	return kit.SettledLearner(t.set, args)
}

// valueSet is the function of [In].
type valueSet struct {
	Values []frame.Value `json:"values"` // sorted
}

func (valueSet) Name() string                             { return "isin" }
func (valueSet) Derivative([]bool) (term.Function, error) { return nil, errComparisonSlope }

func (f valueSet) Result(args []term.Type) (term.Type, error) {
	if err := kit.OneValue("isin", args); err != nil {
		return term.Type{}, err
	}
	if len(f.Values) == 0 || !slices.IsSortedFunc(f.Values, frame.Value.Compare) {
		return term.Type{}, kit.ErrState
	}
	if err := checkComparable(args[0].Kind, f.Values[0].Kind()); err != nil {
		return term.Type{}, err
	}
	return typeOf(frame.KindBool, 1), nil
}

func (f valueSet) Eval(dst term.Block, args []term.Block) error {
	x := &args[0]
	for i := range dst.Len() {
		if isMissing(x, i) {
			dst.Numbers[0][i] = math.NaN()
			continue
		}
		v := asInBlock(valueAt(x, i))
		_, found := slices.BinarySearchFunc(f.Values, v, frame.Value.Compare)
		if found && x.Kind == frame.KindInt && math.Abs(v.Float()) > largestExact {
			return kit.AtRow(i, errInexact)
		}
		dst.Numbers[0][i] = truth(found)
	}
	return nil
}
