package transform

import (
	endian "encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// A group is the values that some arguments have in a row. Its key is those
// values in a string: a number as its eight bytes, and a text after its length.

// keyRoom is how long a key can be before making it allocates.
const keyRoom = 256

// appendKey appends one value of a group to its key.
func appendKey(key []byte, v frame.Value) []byte {
	if v.Kind() == frame.KindText {
		text := v.String()
		return append(endian.AppendUvarint(key, uint64(len(text))), text...)
	}
	return endian.LittleEndian.AppendUint64(key, math.Float64bits(v.Float()+0)) // adding 0 turns -0 into 0
}

// appendRowKey appends the key of row i's group.
func appendRowKey(key []byte, groups []term.Block, i int) []byte {
	for k := range groups {
		key = appendKey(key, valueAt(&groups[k], i))
	}
	return key
}

// groupOfKey returns the group that has a key, given the types of its values.
func groupOfKey(key string, types []term.Type) []frame.Value {
	rest := []byte(key)
	group := make([]frame.Value, len(types))
	for k, t := range types {
		if t.Kind == frame.KindText {
			length, start := endian.Uvarint(rest)
			end := start + int(length)
			group[k] = frame.Text(string(rest[start:end]))
			rest = rest[end:]
		} else {
			group[k] = numberOfKind(math.Float64frombits(endian.LittleEndian.Uint64(rest)), t.Kind)
			rest = rest[8:]
		}
	}
	return group
}

// valueAt returns row i of an argument of one column, which is not missing there.
func valueAt(arg *term.Block, i int) frame.Value {
	if arg.Kind == frame.KindText {
		return frame.Text(arg.Text[i])
	}
	return numberOfKind(arg.Numbers[0][i], arg.Kind)
}

// numberOfKind returns a number as a value of the given kind, where that can hold it.
func numberOfKind(x float64, kind frame.Kind) frame.Value {
	switch {
	case kind == frame.KindBool:
		return frame.Bool(x != 0)
	case kind == frame.KindInt && x == math.Trunc(x) && math.Abs(x) <= largestExact:
		return frame.Int(int64(x))
	}
	return frame.Float(x)
}

// groupName returns a group as a message shows it: "a", or "a:2020" for two values.
func groupName(group []frame.Value) string {
	parts := make([]string, len(group))
	for k, v := range group {
		parts[k] = v.String()
	}
	return strings.Join(parts, ":")
}

// checkGroupsExact refuses an integer that rounding could have merged with another group's.
func checkGroupsExact(groups []term.Block) error {
	for k := range groups {
		if err := checkExact(&groups[k]); err != nil {
			return err
		}
	}
	return nil
}

// groupIndex is a list of distinct groups, in which a row's group can be found.
type groupIndex struct {
	Groups [][]frame.Value `json:"groups,omitempty"`

	positions map[string]int // by key
}

// newGroupIndex fails if the groups repeat, have a missing value or are not alike in their kinds.
func newGroupIndex(groups [][]frame.Value) (groupIndex, error) {
	if len(groups) == 0 {
		return groupIndex{}, nil
	}
	alike := func(a, b frame.Value) bool { return !a.IsMissing() && a.Kind().IsText() == b.Kind().IsText() }
	index := groupIndex{Groups: groups, positions: make(map[string]int, len(groups))}
	var key []byte
	for position, group := range groups {
		key = key[:0]
		for _, v := range group {
			key = appendKey(key, v)
		}
		_, repeated := index.positions[string(key)]
		if repeated || !slices.EqualFunc(group, groups[0], alike) {
			return groupIndex{}, fmt.Errorf("the level %q is repeated, missing, or not of the others' kind", groupName(group))
		}
		index.positions[string(key)] = position
	}
	return index, nil
}

// check checks that arguments of the given types can make these groups.
func (g groupIndex) check(groups []term.Type) error {
	if len(g.Groups) == 0 || len(g.Groups[0]) != len(groups) {
		return kit.ErrState
	}
	for k, level := range g.Groups[0] {
		if groups[k].Width != 1 || level.Kind().IsText() != groups[k].Kind.IsText() {
			return fmt.Errorf("the level %q is %v, but the values are %v", level, level.Kind(), groups[k].Kind)
		}
	}
	return nil
}

// find returns the position of row i's group. It reports false if the group is
// unseen, or a value of it is missing.
func (g groupIndex) find(groups []term.Block, i int) (position int, found bool) {
	if anyMissing(groups, i) {
		return 0, false
	}
	var room [keyRoom]byte
	position, found = g.positions[string(appendRowKey(room[:0], groups, i))]
	return position, found
}

func anyMissing(args []term.Block, i int) bool {
	for k := range args {
		if isMissing(&args[k], i) {
			return true
		}
	}
	return false
}

// levels returns the distinct values in place k of the groups, in the order of their first use.
func (g groupIndex) levels(k int) []frame.Value {
	var levels []frame.Value
	seen := make(map[frame.Value]bool)
	for _, group := range g.Groups {
		if !seen[group[k]] {
			seen[group[k]] = true
			levels = append(levels, group[k])
		}
	}
	return levels
}

// unseen returns an error if the group of row i is whole, but is not listed.
func (g groupIndex) unseen(groups []term.Block, i int) error {
	if _, found := g.find(groups, i); found || anyMissing(groups, i) {
		return nil
	}
	group := make([]frame.Value, len(groups))
	for k := range groups {
		group[k] = valueAt(&groups[k], i)
	}
	return unseenGroup{group, g.Groups}
}

// unseenGroup is the error for a group that was not learned. It looks for the
// nearest names only when it is read, since most such errors never are.
type unseenGroup struct {
	group []frame.Value
	known [][]frame.Value
}

func (e unseenGroup) Error() string {
	return fmt.Sprintf("%v: it is not one of the %d that the design has learned", e.Unwrap(), len(e.known))
}

func (e unseenGroup) Unwrap() error {
	names := make([]string, len(e.known))
	for i, group := range e.known {
		names[i] = groupName(group)
	}
	return diag.Unknown("level", groupName(e.group), names)
}
