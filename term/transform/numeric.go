package transform

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/relevel"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/tally/levelorder"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// AsNumeric returns x as a number, as R's as.numeric does. A Boolean is 0 or 1.
// Text is the number that it spells, and an error if it spells none.
//
// A factor gives the position of its level, counted from 1. A factor here is a term
// made by [term.C] or [term.Relevel], or a factor column or a [Cut] whose levels are
// words. The positions are learned once, and kept for new data. Unlike in R, a factor
// column whose levels are numerals gives the numbers that they spell. Like any
// function's argument, x does not follow a schema's hints.
func AsNumeric(x term.Term) term.Term {
	view := lookThrough(x)
	t := converting{categorical: view.categorical, listed: view.levels, firsts: view.firsts}
	name := "as.numeric(" + argumentName(x) + ")"
	if t.listed == nil {
		return spelled(name, term.Stateful(t, view.values))
	}
	f, err := t.numbering(t.listed)
	if err != nil {
		return term.Invalid(err)
	}
	return spelled(name, kit.Settled(t, f, view.values))
}

// factorView is a term without the views that make it categorical, and what those say.
type factorView struct {
	values      term.Term
	categorical bool
	levels      []frame.Value // if they are listed
	firsts      []frame.Value // the levels that are moved to the front, in turn
}

// lookThrough takes off the views of t that make it categorical, since a
// function's argument cannot have one.
func lookThrough(t term.Term) factorView {
	if concrete, ok := t.(term.Concrete); ok {
		t = concrete.Source()
	}
	view, ok := t.(term.ViewTerm)
	if !ok || view.Shift() != 0 || len(view.Operands()) == 0 {
		return factorView{values: t}
	}
	inner := lookThrough(view.Operands()[0])
	_, levels, categorical := view.Categorical()
	if !categorical && !inner.categorical {
		return factorView{values: t}
	}
	inner.categorical = true
	if levels != nil {
		inner.levels = levels
		inner.firsts = nil
	}
	if first := view.First(); !first.IsMissing() {
		inner.firsts = append(inner.firsts, first)
	}
	return inner
}

// converting is the transform of [AsNumeric].
type converting struct {
	identity.Builtin
	categorical bool // whether the formula makes the argument a factor
	listed      []frame.Value
	firsts      []frame.Value
}

func (converting) Name() string       { return "as.numeric" }
func (converting) KeepsMissing() bool { return true }

func (t converting) Parameters() string {
	var parts []string
	if t.listed != nil {
		parts = append(parts, "levels="+spell.List(t.listed, spell.Value))
	} else if t.categorical {
		parts = append(parts, "factor=True")
	}
	if t.firsts != nil {
		parts = append(parts, "ref="+spell.List(t.firsts, spell.Value))
	}
	return strings.Join(parts, ", ")
}

func (converting) Load(state []byte) (term.Function, error) {
	f, err := kit.Decode[converted](state)
	if err != nil {
		return nil, err
	}
	f.groupIndex, err = newGroupIndex(f.Groups)
	return f, err
}

func (t converting) NewLearner(args []term.Type) (term.Learner, error) {
	if t.listed != nil {
		f, _ := t.numbering(t.listed) // AsNumeric has vouched for them
		return kit.SettledLearner(f, args)
	}
	if t.categorical {
		if err := kit.OneValue(t.Name(), args); err != nil {
			return nil, err
		}
	}
	return &positionLearner{transform: t, types: slices.Clone(args)}, kit.Arity(t.Name(), args, 1)
}

// numbering returns the function that gives the position of each of the levels.
func (t converting) numbering(levels []frame.Value) (converted, error) {
	levels, err := relevel.Apply(levels, t.firsts)
	if err != nil {
		return converted{}, err
	}
	groups := make([][]frame.Value, len(levels))
	for position, level := range levels {
		if level.Kind() == frame.KindText {
			level = asInBlock(level)
		}
		groups[position] = []frame.Value{level}
	}
	index, err := newGroupIndex(groups)
	return converted{index}, err
}

// positionLearner finds the order of a factor's levels.
type positionLearner struct {
	kit.Partial[foundLevels]
	transform converting
	types     []term.Type
	declared  *string // the start of the list of levels that the last block declared
}

type foundLevels struct {
	Order levelorder.Order
	Keys  map[string]bool // of the values, if the formula makes them a factor
}

func (l *positionLearner) Learn(args []term.Block) error {
	found := &l.State
	declared := args[0].Levels
	switch {
	case len(declared) == 0:
		found.Order.Merge(levelorder.Order{Conflict: true})
	case l.declared != &declared[0] || len(declared) > len(found.Order.Levels):
		// Blocks usually share one list of levels, so merge it only if it is new or has grown.
		l.declared = &declared[0]
		found.Order.Merge(levelorder.Order{Levels: declared})
	}
	if !l.transform.categorical {
		return nil
	}
	if found.Keys == nil {
		found.Keys = make(map[string]bool)
	}
	var key []byte
	for i := range args[0].Len() {
		key = appendRowKey(key[:0], args, i)
		if !found.Keys[string(key)] {
			found.Keys[string(key)] = true
		}
	}
	return checkGroupsExact(args)
}

func (l *positionLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*positionLearner](other)
	if err != nil {
		return err
	}
	l.State.Order.Merge(peer.State.Order)
	if l.State.Keys == nil {
		l.State.Keys = peer.State.Keys
	} else {
		maps.Copy(l.State.Keys, peer.State.Keys)
	}
	return nil
}

func (l *positionLearner) Finish() (term.Function, error) {
	declared := l.State.Order.Levels
	levels := frame.Values(declared...)
	switch {
	case !l.transform.categorical && (declared == nil || slices.ContainsFunc(declared, isNumeral)):
		return converted{}, nil // the values are read as numbers
	case !l.transform.categorical:
		// A factor column of words keeps all the levels that it declares.
	case declared != nil: // as in R, making a factor anew drops the levels that do not occur
		levels = slices.DeleteFunc(levels, func(level frame.Value) bool { return !l.State.Keys[string(appendKey(nil, level))] })
	default:
		for key := range l.State.Keys {
			levels = append(levels, groupOfKey(key, l.types)[0])
		}
		slices.SortFunc(levels, frame.Value.Compare)
	}
	return l.transform.numbering(levels)
}

// converted is a learned [converting]. It gives positions if it has levels,
// each as a group of one value, and otherwise the numbers themselves.
type converted struct{ groupIndex }

func (converted) Name() string { return "as.numeric" }

func (f converted) givesPositions() bool { return f.Groups != nil }

func (f converted) Result(args []term.Type) (term.Type, error) {
	if err := kit.Arity(f.Name(), args, 1); err != nil {
		return term.Type{}, err
	}
	if f.givesPositions() {
		return typeOf(frame.KindInt, 1), f.check(args)
	}
	return kit.Floats(args[0].Width), nil
}

func (f converted) Eval(dst term.Block, args []term.Block) error {
	x := &args[0]
	values := dst.Numbers[0]
	if f.givesPositions() {
		for i := range values {
			values[i] = math.NaN()
			if position, found := f.find(args, i); found {
				values[i] = float64(position + 1)
			}
		}
		return checkGroupsExact(args)
	}
	for j, column := range x.Numbers {
		copy(dst.Numbers[j], column)
	}
	for i, text := range x.Text {
		if x.Missing[i] {
			values[i] = math.NaN()
			continue
		}
		var ok bool
		if values[i], ok = parseNumeral(text); !ok {
			return kit.AtRow(i, fmt.Errorf("%.60q is not a number; mark it as missing, or write as.numeric(factor(x)) for the positions of levels, or date(x) for a date", text))
		}
	}
	return nil
}

func (f converted) Derivative(varying []bool) (term.Function, error) {
	if f.givesPositions() {
		return nil, errors.New("it numbers levels, and nothing lies between one level and the next")
	}
	return kit.Derivative(f, varying, func(dst term.Block, _, rates []term.Block) error { return f.Eval(dst, rates) })
}

func (f converted) GroupLevels(int) []frame.Value { return f.levels(0) }

func (f converted) Unseen(args []term.Block, row int) error {
	if !f.givesPositions() {
		return nil
	}
	return f.unseen(args, row)
}

// parseNumeral reads a decimal number or an infinity, with any spaces around it.
func parseNumeral(text string) (number float64, ok bool) {
	number, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return number, err == nil && !math.IsNaN(number) && !strings.Contains(text, "_")
}

func isNumeral(text string) bool {
	_, ok := parseNumeral(text)
	return ok
}
