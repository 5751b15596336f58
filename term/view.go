package term

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/codings"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// ViewTerm is a factor with the values of its operand: under another name,
// from other rows, or taken as levels. A view of a variable keeps the
// variable's order of levels, and follows the hints for it.
type ViewTerm struct {
	node
	naming      naming
	shift       int
	timed       bool // whether the last operand is the time of a panel
	categorical bool
	coding      *viewCoding // or nil
	levels      []frame.Value
	first       frame.Value
}

// naming says where the name of a view comes from.
type naming uint8

const (
	rendered naming = iota // from the view and its operand
	spelled                // from a text that follows the operand
	fixed                  // from the user
)

// viewCoding is the coding of a view, with what is worked out once of it.
type viewCoding struct {
	contrasts.Coding
	spelling string
	fields   string
}

// sameAs reports whether c and other, which are spelled alike, code alike.
func (c *viewCoding) sameAs(other *viewCoding) bool {
	if c == other || c == nil || other == nil {
		return true
	}
	bothBuiltin := !codings.Save(c.Coding).Custom && !codings.Save(other.Coding).Custom
	return bothBuiltin || identity.SameCode(c.Coding, other.Coding)
}

// Named returns the factor t under another name. Factors with different names
// are different terms.
func Named(name string, t Term) Term { return rename(t, fixed, name) }

// Spelled is [Named] for a name that is only the way t was written, such as its text
// in a formula string. When [Rewrite] replaces a variable, the text follows, so that
// np.log(x) becomes np.log(z). After any other change the text is dropped.
func Spelled(text string, t Term) Term { return rename(t, spelled, text) }

func rename(t Term, how naming, name string) Term {
	if view, ok := t.(ViewTerm); ok && len(view.operands) > 0 {
		return view.with(how, name, view.operands)
	}
	if isFactor(t) && Name(t) == name {
		return t
	}
	return ViewTerm{}.with(how, name, []Term{t})
}

// C returns t as a categorical factor, whatever the kind of its values.
// A nil coding leaves the choice to the schema. Levels, if listed, stand in
// for those found in the data.
func C(t Term, coding contrasts.Coding, levels ...frame.Value) Term {
	if own, ok := coding.(contrasts.Listed); ok && len(levels) == 0 {
		coding, levels = own.Coding, own.Levels
	}
	view := ViewTerm{categorical: true}
	if len(levels) > 0 {
		view.levels = slices.Clone(levels)
	}
	if coding != nil {
		view.coding = &viewCoding{Coding: coding, spelling: codings.Spell(coding), fields: codings.Fields(coding)}
	}
	return view.rendering([]Term{t})
}

// Relevel returns t as a categorical factor whose levels start with first,
// the rest keeping their order.
func Relevel(t Term, first frame.Value) Term {
	if first.IsMissing() {
		return Invalid(errors.New("a missing value cannot be the first level"))
	}
	return ViewTerm{categorical: true, first: first}.rendering([]Term{t})
}

// rendering returns t on the given operands, under the name that describes it.
func (t ViewTerm) rendering(operands []Term) Term {
	args := []string{argumentName(operands[0])}
	callee := "C"
	switch {
	case !t.categorical:
		callee = "lag"
		args = append(args, t.shiftArguments(operands)...)
	case !t.first.IsMissing():
		callee = "relevel"
		args = append(args, "ref="+spell.Value(t.first))
	}
	if t.coding != nil {
		args = append(args, t.coding.spelling)
	}
	if t.levels != nil {
		args = append(args, "levels="+spell.List(t.levels, spell.Value))
	}
	return t.with(rendered, callee+"("+strings.Join(args, ", ")+")", operands)
}

// with returns t with the given name and operands.
func (t ViewTerm) with(how naming, name string, operands []Term) Term {
	if err := firstError(operands...); err != nil {
		return Invalid(err)
	}
	operands = slices.Clone(operands)
	for i, operand := range operands {
		operands[i] = asArgument(operand)
	}
	if err := cmp.Or(firstError(operands...), checkPanel(operands[1:])); err != nil {
		return Invalid(err)
	}
	if name == "" {
		return invalidAt(operands[0], errors.New("a term's name cannot be empty"))
	}
	n, err := newNode(name, operands, t.viewKey())
	if err != nil {
		return Invalid(err)
	}
	n.origin = t.origin
	n.usersCode = n.usersCode || t.coding != nil
	t.node = n
	t.naming = how
	return t
}

// viewKey returns the part of the key that depends on neither the name nor the operands.
func (t ViewTerm) viewKey() string {
	parts := []string{"view", strconv.Itoa(t.shift), strconv.FormatBool(t.categorical), spell.List(t.levels, spell.Value), spell.Value(t.first)}
	if t.timed {
		parts = append(parts, "timed")
	}
	if t.coding != nil {
		parts = append(parts, t.coding.spelling, t.coding.fields)
	}
	return digest(parts)
}

// withOperands returns t on other operands, with its name brought up to date.
func (t ViewTerm) withOperands(operands []Term) Term {
	if err := firstError(operands...); err != nil {
		return Invalid(err)
	}
	operand := operands[0]
	by, time := t.splitPanel(operands)
	operands = joinPanel(operand, by, time) // a unit may have become an interaction
	if t.naming == rendered {
		return t.rendering(operands)
	}
	name, kept := t.name, true
	if t.naming == spelled {
		name, kept = respell(t.name, t.operands, operands)
	}
	onlyNames := t.shift == 0 && !t.categorical
	switch {
	case onlyNames && kept:
		return At(rename(withoutLearning(operand), t.naming, name), t.origin)
	case onlyNames:
		return At(rename(withoutLearning(operand), spelled, Name(operand)), t.origin)
	case kept:
		return t.with(t.naming, name, operands)
	}
	return t.rendering(operands)
}

// Categorical returns the arguments of [C], and whether t was made by it or by [Relevel].
func (t ViewTerm) Categorical() (coding contrasts.Coding, levels []frame.Value, ok bool) {
	if t.coding != nil {
		coding = t.coding.Coding
	}
	return coding, slices.Clone(t.levels), t.categorical
}

// First returns the level that [Relevel] puts first. For any other view it is missing.
func (t ViewTerm) First() frame.Value { return t.first }

// IsNamed reports whether t has its name from [Named], in which case the name stays
// when its operand is rewritten.
func (t ViewTerm) IsNamed() bool { return t.naming == fixed }

// String shows the view as a function of its variables: "(k)->C(k)".
func (t ViewTerm) String() string { return lambda(t) }

// Operands returns the term that is viewed, and then those of [ViewTerm.Panel].
func (t ViewTerm) Operands() []Term { return slices.Clone(t.operands) }
