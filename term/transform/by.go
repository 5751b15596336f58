package transform

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// By returns t learned separately for each group of rows, where a group is a
// combination of the values of groups. t is a call of [Center], [Standardize] or a
// reduction such as [Mean]:
//
//	transform.By(transform.Center(x), id) // center(x, by=id)
//
// On new data each row gets what was learned for its group. A group that was
// not learned is treated as an unseen level is, and a missing one gives a
// missing result.
func By(t term.Term, groups ...term.Term) term.Term {
	if err := term.Err(t); err != nil {
		return term.Invalid(err)
	}
	call, _ := t.(term.FunctionTerm)
	inner, ok := call.Transform().(statistic)
	if !ok {
		return term.Invalid(fmt.Errorf("only center, standardize and the reductions can be learned by group, not %s", term.Name(t)))
	}
	var values []term.Term
	for _, group := range groups {
		factors := []term.Term{group}
		if interaction, ok := group.(term.InteractionTerm); ok {
			factors = interaction.Operands()
		}
		for _, factor := range factors {
			if _, constant := factor.(term.ConstantTerm); constant {
				return term.Invalid(fmt.Errorf("by needs a column, not the constant %s", term.Name(factor)))
			}
			values = append(values, lookThrough(factor).values)
		}
	}
	if len(values) == 0 {
		return term.Invalid(errors.New("by needs a column that makes the groups"))
	}
	written := groupingName(values[0])
	if len(values) > 1 {
		written = spell.List(values, groupingName)
	}
	name := strings.TrimSuffix(term.Name(t), ")") + ", by=" + written + ")"
	return spelled(name, term.Stateful(grouping{statistic: inner}, append(call.Operands(), values...)...))
}

// groupingName returns a term as it is written after by=, where arithmetic needs I(...).
func groupingName(t term.Term) string {
	call, _ := t.(term.FunctionTerm)
	if _, isOperator := call.Function().(term.Operator); isOperator {
		return "I(" + term.Name(t) + ")"
	}
	return argumentName(t)
}

// statistic is a transform that can be learned for each group.
type statistic interface {
	term.Transform
	term.Parameterized

	// needsValues reports whether the moments of a group are not enough.
	needsValues() bool
	// addGroup appends what one group teaches. kind is that of the argument.
	addGroup(learned *byGroup, tally *groupTally, kind frame.Kind) error
}

// grouping is the transform of [By]. Its first argument is the statistic's, and
// the others make the groups.
type grouping struct {
	identity.Builtin
	statistic statistic
}

func (grouping) Name() string { return "by" }

// Parameters gives the name of the statistic, and then its own parameters.
func (t grouping) Parameters() string {
	name := spell.Value(frame.Text(t.statistic.Name()))
	if own := t.statistic.Parameters(); own != "" {
		return name + ", " + own
	}
	return name
}

func (t grouping) KeepsMissing() bool {
	keeper, ok := t.statistic.(term.MissingKeeper)
	return ok && keeper.KeepsMissing()
}

func (grouping) Load(state []byte) (term.Function, error) {
	f, err := kit.Decode[byGroup](state)
	if err != nil {
		return nil, err
	}
	f.groupIndex, err = newGroupIndex(f.Groups)
	return f, err
}

func (t grouping) NewLearner(args []term.Type) (term.Learner, error) {
	// The statistic's own learner knows which arguments suit it.
	if _, err := t.statistic.NewLearner(args[:1]); err != nil {
		return nil, err
	}
	for _, group := range args[1:] {
		if group.Width != 1 {
			return nil, fmt.Errorf("by needs one column for each variable, not %d", group.Width)
		}
	}
	return &groupLearner{statistic: t.statistic, types: slices.Clone(args)}, nil
}

// groupTally is what is gathered from the rows of one group.
type groupTally struct {
	Moments []moments.Moments // by column
	Values  []float64         // only if the statistic needs them
}

// groupLearner tallies the rows of each group. Rows first wait in a plain list.
// Most learners see few rows of each group before they are merged into another,
// and a tally for each of those groups would cost more than the rows do.
type groupLearner struct {
	kit.Partial[groupedRows]
	statistic statistic
	types     []term.Type
}

type groupedRows struct {
	Tallies map[string]*groupTally // by key
	Waiting waitingRows
}

type waitingRows struct {
	Keys    []byte    // one after another
	KeyEnds []int     // by row
	Values  []float64 // by row, and then by column
}

// mostWaiting is how many values a learner holds before it tallies them.
const mostWaiting = 1 << 16

func (l *groupLearner) Learn(args []term.Block) error {
	x, groups := args[0], args[1:]
	if err := kit.Finite(l.statistic.Name(), x); err != nil {
		return err
	}
	if err := checkGroupsExact(groups); err != nil {
		return err
	}
	waiting := &l.State.Waiting
	for i := range x.Len() {
		waiting.Keys = appendRowKey(waiting.Keys, groups, i)
		waiting.KeyEnds = append(waiting.KeyEnds, len(waiting.Keys))
		for _, column := range x.Numbers {
			waiting.Values = append(waiting.Values, column[i])
		}
	}
	if len(waiting.Values) > mostWaiting {
		l.tally(waiting)
	}
	return nil
}

// tally takes in waiting rows by Welford's update, and leaves none waiting.
func (l *groupLearner) tally(rows *waitingRows) {
	width := l.types[0].Width
	needsValues := l.statistic.needsValues()
	start := 0
	for i, end := range rows.KeyEnds {
		tally := l.tallyOf(rows.Keys[start:end])
		values := rows.Values[i*width:][:width]
		for j, v := range values {
			tally.Moments[j].Merge(moments.Moments{Count: 1, Mean: v, Min: v, Max: v})
		}
		if needsValues {
			tally.Values = append(tally.Values, values...)
		}
		start = end
	}
	*rows = waitingRows{}
}

// tallyOf returns the tally of a group, which is empty if the group is new.
func (l *groupLearner) tallyOf(key []byte) *groupTally {
	if tally := l.State.Tallies[string(key)]; tally != nil {
		return tally
	}
	if l.State.Tallies == nil {
		l.State.Tallies = make(map[string]*groupTally)
	}
	tally := &groupTally{Moments: make([]moments.Moments, l.types[0].Width)}
	l.State.Tallies[string(key)] = tally
	return tally
}

// Merge may go through the groups in any order, since each is merged by itself.
func (l *groupLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*groupLearner](other)
	if err != nil {
		return err
	}
	for key, more := range peer.State.Tallies {
		tally := l.tallyOf([]byte(key))
		for j := range tally.Moments {
			tally.Moments[j].Merge(more.Moments[j])
		}
		tally.Values = append(tally.Values, more.Values...)
	}
	l.tally(&peer.State.Waiting)
	return nil
}

func (l *groupLearner) Finish() (term.Function, error) {
	type entry struct {
		group []frame.Value
		tally *groupTally
	}
	l.tally(&l.State.Waiting)
	entries := make([]entry, 0, len(l.State.Tallies))
	for key, tally := range l.State.Tallies {
		entries = append(entries, entry{groupOfKey(key, l.types[1:]), tally})
	}
	slices.SortFunc(entries, func(a, b entry) int { return slices.CompareFunc(a.group, b.group, frame.Value.Compare) })

	var f byGroup
	groups := make([][]frame.Value, len(entries))
	for position, e := range entries {
		groups[position] = e.group
		if err := l.statistic.addGroup(&f, e.tally, l.types[0].Kind); err != nil {
			return nil, fmt.Errorf("in the group %q: %w", groupName(e.group), err)
		}
	}
	var err error
	f.groupIndex, err = newGroupIndex(groups)
	return f, err
}

// byGroup is a learned scaling or reduction for each group.
type byGroup struct {
	groupIndex

	// A scaling has these, by group and then by column.
	Mean  []float64 `json:"mean,omitempty"`
	Scale []float64 `json:"scale,omitempty"`

	// A reduction has these, by group.
	Values  []float64 `json:"values,omitempty"`
	Integer bool      `json:"integer,omitempty"`
}

func (byGroup) Name() string { return "by" }

func (f byGroup) isReduction() bool { return f.Values != nil }

func (f byGroup) Result(args []term.Type) (term.Type, error) {
	if err := errors.Join(kit.Numbers("by", args[:1]), f.check(args[1:])); err != nil {
		return term.Type{}, err
	}
	cells := len(f.Groups) * args[0].Width
	switch {
	case f.isReduction() && len(f.Values) == len(f.Groups):
		return reduced{Integer: f.Integer}.Result(args)
	case !f.isReduction() && len(f.Mean) == cells && len(f.Scale) == cells:
		return kit.Floats(args[0].Width), nil
	}
	return term.Type{}, kit.ErrState
}

func (f byGroup) Eval(dst term.Block, args []term.Block) error {
	x, groups := args[0], args[1:]
	for i := range dst.Len() {
		position, found := f.find(groups, i)
		switch {
		case !found:
			kit.Blank(dst, i)
		case f.isReduction():
			dst.Numbers[0][i] = f.Values[position]
		default:
			for j, column := range dst.Numbers {
				at := position*dst.Width + j
				column[i] = (x.Numbers[j][i] - f.Mean[at]) / f.Scale[at]
			}
		}
	}
	return checkGroupsExact(groups)
}

func (f byGroup) Derivative(varying []bool) (term.Function, error) {
	switch {
	case slices.Contains(varying[1:], true):
		return nil, errors.New("the variable makes its groups, and nothing lies between one group and the next")
	case f.isReduction():
		return nil, nil
	}
	return kit.Derivative(f, varying, func(dst term.Block, args, rates []term.Block) error {
		for i := range dst.Len() {
			position, _ := f.find(args[1:], i) // a row with no group has no value either
			for j, column := range dst.Numbers {
				column[i] = rates[0].Numbers[j][i] / f.Scale[position*dst.Width+j]
			}
		}
		return nil
	})
}

func (f byGroup) GroupLevels(arg int) []frame.Value {
	if arg == 0 {
		return nil
	}
	return slices.SortedFunc(slices.Values(f.levels(arg-1)), frame.Value.Compare)
}

// Unseen passes over a row with no value of x. A group of such rows taught
// nothing, and must not be an error in the very data that was learned from.
func (f byGroup) Unseen(args []term.Block, row int) error {
	for _, column := range args[0].Numbers {
		if math.IsNaN(column[row]) {
			return nil
		}
	}
	return f.unseen(args[1:], row)
}
