package term

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
)

// GroupTerm is a factor that only sorts rows into groups: one for each
// combination of its operands' values that the data has. It makes no columns,
// and reaches a model as a code per row.
type GroupTerm struct{ node }

// Group returns the [GroupTerm] of the given factors, as an operand for
// [Auxiliary]. Their values are labels, whatever their kind.
//
// An interaction or another group stands for its factors. As in an
// interaction, a repeat counts once, and the order does not count for [Equal].
func Group(factors ...Term) Term { return GroupTerm{}.withOperands(factors) }

// withOperands returns t as the group of other factors.
func (t GroupTerm) withOperands(operands []Term) Term {
	if err := firstError(operands...); err != nil {
		return Invalid(err)
	}
	factors := groupingFactors(operands)
	if len(factors) == 0 {
		return Invalid(errors.New("a group needs a variable"))
	}
	if len(factors) > limits.Degree {
		return Invalid(&limits.Error{What: "factors in one group", Limit: limits.Degree, Remedy: "combine some of them into one column"})
	}
	for _, factor := range factors {
		if !isFactor(factor) {
			return invalidAt(factor, errors.New("rows can be grouped only by variables, functions of them, and their interactions"))
		}
	}
	factors, key, err := distinctFactors(factors)
	if err != nil {
		return Invalid(err)
	}
	n, err := newNode("group("+join(factors, argumentName, ", ")+")", factors)
	if err != nil {
		return Invalid(err)
	}
	n.key = "g" + key
	n.origin = t.origin
	return GroupTerm{n}
}

// groupingFactors flattens interactions and groups, and takes concrete factors by their values.
func groupingFactors(operands []Term) []Term {
	var factors []Term
	for _, operand := range operands {
		switch operand.(type) {
		case InteractionTerm, GroupTerm, Concrete:
			factors = append(factors, groupingFactors(operand.Operands())...)
		default:
			factors = append(factors, operand)
		}
	}
	return factors
}

// String gives "group(g, h)".
func (t GroupTerm) String() string { return t.name }

// Operands returns the factors that the rows are grouped by.
func (t GroupTerm) Operands() []Term { return slices.Clone(t.operands) }

// asGroup returns the group that t is, or is the concrete form of.
func asGroup(t Term) (GroupTerm, bool) {
	if grouped, ok := t.(GroupedTerm); ok {
		t = grouped.Source()
	}
	group, ok := t.(GroupTerm)
	return group, ok
}

var errGroupMisplaced = errors.New("a group makes no columns, so it can only be an operand of a non-matrix term")

// GroupedTerm is the concrete form of a [GroupTerm]: it knows the groups. Their codes
// count from 0. It holds one label for each group and factor.
type GroupedTerm struct{ known *knownGroups }

type knownGroups struct {
	source GroupTerm
	labels []frame.Column
}

// NewGrouped returns source, which must be a [Group], with the given groups.
// There is a column of labels for each of its factors, and row k has the values
// of group k. The rows must be distinct. The columns are adopted, not copied.
func NewGrouped(source Term, labels ...frame.Column) (GroupedTerm, error) {
	if err := firstError(source); err != nil {
		return GroupedTerm{}, err
	}
	group, ok := asGroup(source)
	if !ok || len(group.operands) == 0 {
		return GroupedTerm{}, errorAt(source, errors.New("only a term made by Group can be given groups"))
	}
	if err := checkLabels(labels, len(group.operands)); err != nil {
		return GroupedTerm{}, errorAt(source, err)
	}
	return GroupedTerm{&knownGroups{source: group, labels: slices.Clone(labels)}}, nil
}

func checkLabels(labels []frame.Column, factors int) error {
	if len(labels) != factors {
		return fmt.Errorf("it has %d factors, but there are %d columns of labels", factors, len(labels))
	}
	groups := labels[0].Len()
	for _, column := range labels {
		switch {
		case column.Err() != nil:
			return column.Err()
		case groups == 0 || groups > math.MaxInt32:
			return fmt.Errorf("there cannot be %d groups", groups)
		case column.Len() != groups:
			return fmt.Errorf("the columns of labels have %d and %d rows", groups, column.Len())
		}
		for k := range groups {
			if column.IsMissing(k) {
				return errors.New("a missing value cannot label a group")
			}
		}
	}
	return nil
}

// Len returns the number of groups.
func (t GroupedTerm) Len() int {
	if t.known == nil {
		return 0
	}
	return t.known.labels[0].Len()
}

// Labels returns a column for each factor of the group, with a row per code.
func (t GroupedTerm) Labels() []frame.Column {
	if t.known == nil {
		return nil
	}
	return slices.Clone(t.known.labels)
}

// Label returns the value of each factor in the group with the given code,
// which must be in [0, Len).
func (t GroupedTerm) Label(code int) []frame.Value {
	values := make([]frame.Value, len(t.known.labels))
	for i, column := range t.known.labels {
		values[i] = column.At(code)
	}
	return values
}

// Source implements [Concrete]. It returns a [GroupTerm].
func (t GroupedTerm) Source() Term {
	if t.known == nil {
		return nil
	}
	return t.known.source
}

// Width returns 0, since a group makes no columns.
func (GroupedTerm) Width() int { return 0 }

// String shows the number of groups: "g:h(12 groups)".
func (t GroupedTerm) String() string {
	return fmt.Sprintf("%s(%d groups)", Patsy.TermName(t), t.Len())
}

// Operands returns the source.
func (t GroupedTerm) Operands() []Term { return []Term{t.Source()} }

func (GroupedTerm) concrete() {}
