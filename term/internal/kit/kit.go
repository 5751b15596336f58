// Package kit holds what the built-in transforms and splines have in common.
package kit

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Floats returns the type of a result of the given width.
func Floats(width int) term.Type { return term.Type{Kind: frame.KindFloat, Width: width} }

// Arity checks that there are n arguments.
func Arity(name string, args []term.Type, n int) error {
	if len(args) != n {
		return fmt.Errorf("%s takes %d arguments, not %d", name, n, len(args))
	}
	return nil
}

// Numbers checks that no argument is text.
func Numbers(name string, args []term.Type) error {
	for _, arg := range args {
		if arg.Kind == frame.KindText {
			return errors.New(name + " needs numbers, not text; convert it with as.numeric, or with date if it is dates")
		}
	}
	return nil
}

// OneNumeric checks that the only argument is numbers, in any number of columns.
func OneNumeric(name string, args []term.Type) error {
	return errors.Join(Arity(name, args, 1), Numbers(name, args))
}

// OneValue checks that the only argument is a single column, of any kind.
func OneValue(name string, args []term.Type) error {
	if err := Arity(name, args, 1); err != nil {
		return err
	}
	if args[0].Width != 1 {
		return fmt.Errorf("%s needs one column, not %d", name, args[0].Width)
	}
	return nil
}

// OneColumn checks that the only argument is a single column of numbers.
func OneColumn(name string, args []term.Type) error {
	return errors.Join(OneValue(name, args), Numbers(name, args))
}

// AtRow blames row i of a block, counted from 0.
func AtRow(i int, err error) error { return &diag.Error{Row: i + 1, Err: err} }

// Finite blames the first row of the blocks that has an infinite value.
func Finite(name string, blocks ...term.Block) error {
	for _, block := range blocks {
		for _, column := range block.Numbers {
			for i, v := range column {
				if math.Abs(v) > math.MaxFloat64 {
					return AtRow(i, errors.New(name+" cannot take an infinite value"))
				}
			}
		}
	}
	return nil
}

// IsFinite reports whether no value is infinite or NaN.
func IsFinite(values ...float64) bool {
	for _, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	return true
}

// Blank makes row i of a block of numbers missing.
func Blank(dst term.Block, i int) {
	for _, column := range dst.Numbers {
		column[i] = math.NaN()
	}
}
