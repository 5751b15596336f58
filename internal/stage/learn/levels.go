package learn

import (
	"errors"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/distinct"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/tally/levelorder"
	"github.com/termwise/termwise/term"
)

// found is the levels of a factor, or the groups of a group, in the rows so far.
type found struct {
	Set    *distinct.Set
	Kinds  []frame.Kind       // by variable
	Orders []levelorder.Order // by variable: what the chunks declare
}

func newFound(g gathering) found {
	kinds := make([]frame.Kind, len(g.labels))
	for i, l := range g.labels {
		kinds[i] = l.Kind
	}
	// A function such as cut declares its order here, and a column in each chunk.
	orders := make([]levelorder.Order, len(g.labels))
	for i, source := range g.sources {
		call, _ := eval.Inspect(source).Inner.(term.FunctionTerm)
		if leveled, ok := call.Function().(term.Leveled); ok && kinds[i].IsText() {
			orders[i].Levels = leveled.Levels()
		}
	}
	return found{Set: distinct.NewSet(kinds...), Kinds: kinds, Orders: orders}
}

// declare notes the order that one chunk's column gives the values of a variable.
func (f found) declare(variable int, column frame.Column) {
	_, levels := column.Codes()
	f.Orders[variable].Merge(levelorder.Order{Levels: levels, Conflict: column.Kind() != frame.KindFactor})
}

// merge takes in what was found in other rows. other is not used again.
func (f found) merge(other found) {
	f.Set.Merge(other.Set)
	for i, order := range other.Orders {
		f.Orders[i].Merge(order)
	}
}

func (f found) sorted() []distinct.Sorted {
	declared := make([][]string, len(f.Orders))
	for i, order := range f.Orders {
		declared[i] = order.Levels
	}
	return f.Set.Sort(declared)
}

// levels returns a factor's levels in their final order and kind.
func (f found) levels() []frame.Value {
	sorted := f.sorted()[0]
	levels := make([]frame.Value, sorted.Len())
	for i := range levels {
		levels[i] = eval.AsKind(sorted.At(i), f.Kinds[0])
	}
	return levels
}

// grouped returns a group with what was found for it. The groups are in the
// order of their first factor's levels, then of the second's, and so on.
func (f found) grouped(group term.Term) (term.GroupedTerm, error) {
	factors := group.Operands()
	labels := make([]frame.Column, len(factors))
	for i, values := range f.sorted() {
		var err error
		if labels[i], err = labelColumn(term.Name(factors[i]), f.Kinds[i], values); err != nil {
			return term.GroupedTerm{}, eval.Blame(factors[i], group, err)
		}
	}
	return term.NewGrouped(group, labels...)
}

// labelColumn returns values as a column of the given kind, or of the other
// kind of number if only that can hold them all.
func labelColumn(name string, kind frame.Kind, values distinct.Sorted) (frame.Column, error) {
	switch kind {
	case frame.KindText:
		return frame.Strings(name, convert(values, frame.Value.String)), nil
	case frame.KindBool:
		return frame.Bools(name, convert(values, func(v frame.Value) bool { return v.Float() != 0 })), nil
	}
	const lastExactInteger = 1 << 53
	fitInts, fitFloats := true, true
	for i := range values.Len() {
		v := values.At(i)
		whole, isWhole := v.Int()
		fitInts = fitInts && isWhole
		if whole > lastExactInteger || whole < -lastExactInteger {
			fitFloats = fitFloats && frame.Float(v.Float()).Equal(v)
		}
	}
	switch {
	case fitInts && (kind == frame.KindInt || !fitFloats):
		return frame.Ints(name, convert(values, asInt)), nil
	case fitFloats:
		return frame.Floats(name, convert(values, frame.Value.Float)), nil
	}
	return frame.Column{}, errors.New("the labels mix fractions with integers beyond 2^53; read the column as text")
}

func asInt(v frame.Value) int64 {
	whole, _ := v.Int()
	return whole
}

func convert[T any](values distinct.Sorted, to func(frame.Value) T) []T {
	converted := make([]T, values.Len())
	for i := range converted {
		converted[i] = to(values.At(i))
	}
	return converted
}
