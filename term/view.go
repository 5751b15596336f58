package term

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/limits"
)

// ViewTerm is a factor with the values of its operand: under another name,
// from other rows, or taken as levels. A view of a variable keeps the
// variable's order of levels, and follows the hints for it.
type ViewTerm struct {
	node
	shift       int
	categorical bool
	coding      contrasts.Coding
	levels      []frame.Value
}

// Named returns the factor t under another name. Factors with different names
// are different terms.
func Named(name string, t Term) Term {
	if view, ok := t.(ViewTerm); ok && len(view.operands) == 1 {
		return view.withOperands(name, view.operands[0])
	}
	if _, constant := t.(ConstantTerm); !constant && isFactor(t) && Name(t) == name {
		return t
	}
	return ViewTerm{}.withOperands(name, t)
}

// Spelled is [Named] for a name that only spells t, as the text of a formula
// string does.
func Spelled(text string, t Term) Term { return Named(text, t) }

// Shift returns the factor whose value in row i is that of t in row i-rows,
// and is missing where there is no such row. Rows are counted before any are dropped.
func Shift(t Term, rows int) Term {
	if rows < -limits.ShiftRows || rows > limits.ShiftRows {
		return Invalid(&limits.Error{What: "rows in a lag or a lead", Limit: limits.ShiftRows, Remedy: "shift the column beforehand"})
	}
	return ViewTerm{shift: rows}.withOperands("lag("+argumentName(t)+", "+strconv.Itoa(rows)+")", t)
}

// C returns t as a categorical factor, whatever the kind of its values.
// A nil coding leaves the choice to the schema. Levels, if listed, stand in
// for those found in the data.
func C(t Term, coding contrasts.Coding, levels ...frame.Value) Term {
	if own, ok := coding.(contrasts.Listed); ok && len(levels) == 0 {
		coding, levels = own.Coding, own.Levels
	}
	listed := append([]frame.Value(nil), levels...)
	parts := []string{argumentName(t)}
	if spelt, ok := coding.(fmt.Stringer); ok {
		parts = append(parts, spelt.String())
	} else if coding != nil {
		parts = append(parts, strings.TrimSuffix(contrasts.Name(coding), "Coding"))
	}
	if listed != nil {
		parts = append(parts, "levels="+spell.List(listed, spell.Value))
	}
	return ViewTerm{categorical: true, coding: coding, levels: listed}.withOperands("C("+strings.Join(parts, ", ")+")", t)
}

// withOperands returns t with the given name and operand.
func (t ViewTerm) withOperands(name string, operand Term) Term {
	if err := firstError(operand); err != nil {
		return Invalid(err)
	}
	operand = asArgument(operand)
	if err := firstError(operand); err != nil {
		return Invalid(err)
	}
	if name == "" {
		return invalidAt(operand, errors.New("a term's name cannot be empty"))
	}
	coding := fmt.Sprintf("%#v", t.coding)
	if spelt, ok := t.coding.(fmt.Stringer); ok {
		coding = spelt.String()
	}
	n, err := newNode(name, []Term{operand}, fmt.Sprint("view", t.shift, t.categorical), coding, spell.List(t.levels, spell.Value))
	if err != nil {
		return Invalid(err)
	}
	n.origin = t.origin
	t.node = n
	return t
}

// Shift returns how many rows back the view looks.
func (t ViewTerm) Shift() int { return t.shift }

// Categorical returns the arguments of [C], and whether t was made by it.
func (t ViewTerm) Categorical() (coding contrasts.Coding, levels []frame.Value, ok bool) {
	return t.coding, slices.Clone(t.levels), t.categorical
}

// String shows the view as a function of its variables: "(k)->C(k)".
func (t ViewTerm) String() string { return lambda(t) }

// Operands returns the term that is viewed.
func (t ViewTerm) Operands() []Term { return slices.Clone(t.operands) }
