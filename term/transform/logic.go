package transform

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Equal returns whether a equals b. Both are numbers, or both text.
func Equal(a, b term.Term) term.Term { return term.Call(comparison{"==", [...]float64{0, 1, 0}}, a, b) }

// NotEqual returns whether a differs from b.
func NotEqual(a, b term.Term) term.Term {
	return term.Call(comparison{"!=", [...]float64{1, 0, 1}}, a, b)
}

// Less returns whether a < b. Text is ordered by code point, even that of a factor.
func Less(a, b term.Term) term.Term { return term.Call(comparison{"<", [...]float64{1, 0, 0}}, a, b) }

// LessEqual returns whether a <= b.
func LessEqual(a, b term.Term) term.Term {
	return term.Call(comparison{"<=", [...]float64{1, 1, 0}}, a, b)
}

// Greater returns whether a > b.
func Greater(a, b term.Term) term.Term {
	return term.Call(comparison{">", [...]float64{0, 0, 1}}, a, b)
}

// GreaterEqual returns whether a >= b.
func GreaterEqual(a, b term.Term) term.Term {
	return term.Call(comparison{">=", [...]float64{0, 1, 1}}, a, b)
}

// And returns a & b, for two Booleans or, bit by bit, two integers.
func And(a, b term.Term) term.Term {
	and := func(a, b float64) float64 { return float64(int64(a) & int64(b)) }
	return term.Call(logical{infix{binary{"&", bitwise, each(and), true}, conjoining}}, a, b)
}

// Or returns a | b, for two Booleans or, bit by bit, two integers.
func Or(a, b term.Term) term.Term {
	or := func(a, b float64) float64 { return float64(int64(a) | int64(b)) }
	return term.Call(logical{infix{binary{"|", bitwise, each(or), true}, disjoining}}, a, b)
}

type logical struct{ infix }

func (f logical) Eval(dst term.Block, args []term.Block) error {
	if err := checkWhole(args); err != nil {
		return err
	}
	return f.infix.Eval(dst, args)
}

// checkWhole refuses a fraction, which new data may have in a column that was
// learned as integers.
func checkWhole(args []term.Block) error {
	for _, arg := range args {
		for j := 0; arg.Kind == frame.KindInt && j < arg.Width; j++ {
			if i := slices.IndexFunc(arg.Numbers[j], func(v float64) bool { return math.Abs(v-math.Trunc(v)) > 0 || math.IsInf(v, 0) }); i >= 0 {
				return &diag.Error{Row: i + 1, Err: fmt.Errorf("%v is not an integer, so it has no bits", arg.Numbers[j][i])}
			}
		}
	}
	return nil
}

// Not returns ~x: the opposite of a Boolean, or an integer with its bits flipped.
func Not(x term.Term) term.Term {
	return term.Call(complement{prefix{unary{"~", bitwise, func(x float64) float64 { return -1 - x }}}}, x)
}

type complement struct{ prefix }

func (f complement) Eval(dst term.Block, args []term.Block) error {
	if err := checkWhole(args); err != nil {
		return err
	}
	if dst.Kind == frame.KindBool {
		f.f = func(x float64) float64 { return 1 - x }
	}
	return f.prefix.Eval(dst, args)
}

type comparison struct {
	name    string
	outcome [3]float64 // if less, equal and greater
}

func (c comparison) Name() string     { return c.name }
func (comparison) Parameters() string { return "" }
func (comparison) Precedence() int    { return comparing }

func (c comparison) Result(args []term.Type) (term.Type, error) {
	if err := kit.Arity(c.name, args, 2); err != nil {
		return term.Type{}, err
	}
	if args[0].Kind.IsText() != args[1].Kind.IsText() {
		return term.Type{}, errors.New("text cannot be compared with a number")
	}
	width, err := commonWidth(args)
	return typeOf(frame.KindBool, width), err
}

func (c comparison) Eval(dst term.Block, args []term.Block) error {
	a, b := &args[0], &args[1]
	for i, text := range a.Text {
		if dst.Numbers[0][i] = math.NaN(); !a.Missing[i] && !b.Missing[i] {
			dst.Numbers[0][i] = c.outcome[cmp.Compare(text, b.Text[i])+1]
		}
	}
	if a.Kind == frame.KindText {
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
				return &diag.Error{Row: i + 1, Err: errInexact}
			default:
				column[i] = c.outcome[cmp.Compare(x, y)+1]
			}
		}
	}
	return nil
}

// Where returns a in the rows where condition is true or non-zero, and b in
// the others. The one that is not chosen may be missing.
func Where(condition, a, b term.Term) term.Term { return term.Call(choice{}, condition, a, b) }

type choice struct{}

func (choice) Name() string { return "where" }

func (choice) Result(args []term.Type) (term.Type, error) {
	if err := kit.Arity("where", args, 3); err != nil {
		return term.Type{}, err
	}
	width, err := commonWidth(args)
	switch texts := args[1].Kind.IsText(); {
	case args[0].Kind.IsText():
		err = errors.New("the condition of where cannot be text")
	case texts != args[2].Kind.IsText() || texts && width > 1:
		err = errors.New("where cannot choose between text and numbers")
	}
	kind, _ := sameKind(args[1].Kind, args[2].Kind)
	return typeOf(kind, width), err
}

func (choice) Eval(dst term.Block, args []term.Block) error {
	chosen := func(condition float64) *term.Block {
		if condition != 0 {
			return &args[1]
		}
		return &args[2]
	}
	for i := range dst.Text {
		condition := args[0].Numbers[0][i]
		dst.Text[i], dst.Missing[i] = chosen(condition).Text[i], chosen(condition).Missing[i] || math.IsNaN(condition)
	}
	for j, column := range dst.Numbers {
		for i, condition := range columnOf(&args[0], j) {
			if column[i] = condition; !math.IsNaN(condition) {
				column[i] = columnOf(chosen(condition), j)[i]
			}
		}
	}
	return nil
}
