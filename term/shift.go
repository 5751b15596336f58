package term

import (
	"errors"
	"slices"
	"strconv"

	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/limits"
)

// Shift returns the factor whose value in row i is that of t in row i-rows,
// and is missing where there is no such row. Rows are counted before any are dropped.
func Shift(t Term, rows int) Term { return ShiftWithin(t, rows, nil, nil) }

// ShiftWithin is [Shift] for a panel. It counts only the rows of the same unit,
// which are those with the same values of the factors in by. An interaction
// there stands for its factors.
//
// If time is not nil, the order of the rows does not matter: the value comes
// from the row of the unit whose time is less by periods. transform.Panel has the rules.
func ShiftWithin(t Term, periods int, by []Term, time Term) Term {
	if periods < -limits.ShiftRows || periods > limits.ShiftRows {
		return Invalid(&limits.Error{What: "rows in a lag or a lead", Limit: limits.ShiftRows, Remedy: "shift the column beforehand"})
	}
	if err := firstError(by...); err != nil {
		return Invalid(err)
	}
	if periods == 0 { // each row reads itself, whatever its unit
		return ViewTerm{}.rendering([]Term{t})
	}
	return ViewTerm{shift: periods, timed: time != nil}.rendering(joinPanel(t, by, time))
}

// joinPanel returns the operands of a view of t.
func joinPanel(t Term, by []Term, time Term) []Term {
	operands := append([]Term{t}, groupingFactors(by)...)
	if time != nil {
		operands = append(operands, time)
	}
	return operands
}

// Shift returns how many rows or periods back the view looks.
func (t ViewTerm) Shift() int { return t.shift }

// Panel returns the last two arguments of [ShiftWithin]. Both are nil for any
// other view, and for a shift by 0.
func (t ViewTerm) Panel() (by []Term, time Term) {
	if len(t.operands) < 2 {
		return nil, nil
	}
	return t.splitPanel(slices.Clone(t.operands))
}

// splitPanel finds the units and the time among operands for t.
func (t ViewTerm) splitPanel(operands []Term) (by []Term, time Term) {
	by = operands[1:]
	if t.timed {
		return slices.Clip(by[:len(by)-1]), by[len(by)-1]
	}
	return by, nil
}

// shiftArguments spells what follows the first argument of a lag.
func (t ViewTerm) shiftArguments(operands []Term) []string {
	args := []string{strconv.Itoa(t.shift)}
	by, time := t.splitPanel(operands)
	switch {
	case len(by) == 1:
		args = append(args, "by="+unitName(by[0]))
	case len(by) > 1:
		args = append(args, "by="+spell.List(by, unitName))
	}
	if time != nil {
		args = append(args, "time="+argumentName(time))
	}
	return args
}

// unitName returns a term as it is written after by=, where arithmetic needs I(...).
func unitName(t Term) string {
	call, _ := t.(FunctionTerm)
	if _, isOperator := call.operator(); isOperator {
		return "I(" + Name(t) + ")"
	}
	return argumentName(t)
}

// checkPanel refuses a unit or a time that is the same in every row, which is
// most likely a column's name in quotes.
func checkPanel(unitsAndTime []Term) error {
	for _, t := range unitsAndTime {
		if _, constant := t.(ConstantTerm); constant {
			return errorAt(t, errors.New("by and time need a column, not a constant"))
		}
	}
	return nil
}
