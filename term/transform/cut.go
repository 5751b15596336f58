package transform

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Cut returns the interval between two breaks in which x lies, as R's cut does:
// a factor with levels such as "(0,10]", in increasing order. The breaks may be
// in any order, and may be infinite. A value outside them is missing.
func Cut(x term.Term, breaks []float64, opts ...CutOption) term.Term {
	t := newCutting(spell.Numbers(breaks), opts)
	sorted := slices.Sorted(slices.Values(breaks))
	if err := t.check(len(breaks) - 1); err != nil {
		return term.Invalid(err)
	}
	f, err := t.at(sorted)
	if err != nil {
		return term.Invalid(err)
	}
	t.breaks = sorted
	return kit.Settled(t, f, x)
}

// CutInto is [Cut] into n intervals of equal width. As in R, they cover the
// range of x, and the outer two reach beyond it by a thousandth. The breaks are
// learned once, and kept for new data.
func CutInto(x term.Term, n int, opts ...CutOption) term.Term {
	t := newCutting(strconv.Itoa(n), opts)
	t.count = n
	if n < 2 {
		return term.Invalid(errors.New("cut needs at least two intervals, or a list of breaks"))
	}
	if err := t.check(n); err != nil {
		return term.Invalid(err)
	}
	return term.Stateful(t, x)
}

// CutOption adjusts [Cut] or [CutInto].
type CutOption func(*cutting)

// CutLabels names the intervals, from the lowest. Those with one name are one level.
func CutLabels(labels ...string) CutOption {
	own := append([]string{}, labels...)
	return func(t *cutting) { t.labels = own }
}

// CutRightOpen makes an interval hold its lower break and not its upper, as in "[0,10)".
func CutRightOpen() CutOption { return func(t *cutting) { t.rightOpen = true } }

// CutIncludeLowest makes the first interval hold the lowest break too or, with
// [CutRightOpen], the last one the highest.
func CutIncludeLowest() CutOption { return func(t *cutting) { t.includeLowest = true } }

// CutDigits sets the significant digits of the breaks in a level's name, which
// are otherwise 3. More are used if it takes more to tell the breaks apart.
func CutDigits(digits int) CutOption { return func(t *cutting) { t.digits = digits } }

const defaultCutDigits = 3

// cutting is the transform of [Cut], which has breaks, and of [CutInto], which has a count.
type cutting struct {
	identity.Builtin
	written string // the breaks or the count, as the name shows them
	breaks  []float64
	count   int

	labels        []string
	rightOpen     bool
	includeLowest bool
	digits        int
}

func newCutting(written string, opts []CutOption) cutting {
	t := cutting{written: written, digits: defaultCutDigits}
	options.Apply(&t, opts)
	return t
}

// check checks the options against the number of intervals.
func (t cutting) check(count int) error {
	switch {
	case count < 1:
		return errors.New("cut needs at least two breaks")
	case count > limits.Columns:
		return &limits.Error{What: "intervals in cut", Limit: limits.Columns, Remedy: "use fewer, or round the variable inside C(...)"}
	case t.labels != nil && len(t.labels) != count:
		return fmt.Errorf("cut has %d intervals, but %d labels", count, len(t.labels))
	case t.digits < 1 || t.digits > 17:
		return errors.New("the breaks of cut can be shown to between 1 and 17 digits")
	}
	return nil
}

func (cutting) Name() string                             { return "cut" }
func (cutting) Load(state []byte) (term.Function, error) { return kit.Load[intervals](state) }

func (t cutting) Parameters() string {
	parts := []string{t.written}
	if t.labels != nil {
		parts = append(parts, "labels="+spell.List(frame.Values(t.labels...), spell.Value))
	}
	if t.includeLowest {
		parts = append(parts, "include.lowest=True")
	}
	if t.rightOpen {
		parts = append(parts, "right=False")
	}
	if t.digits != defaultCutDigits {
		parts = append(parts, "dig.lab="+strconv.Itoa(t.digits))
	}
	return strings.Join(parts, ", ")
}

func (t cutting) NewLearner(args []term.Type) (term.Learner, error) {
	if t.breaks != nil {
		f, _ := t.at(t.breaks) // Cut has vouched for them
		return kit.SettledLearner(f, args)
	}
	finish := func(columns []moments.Moments) (term.Function, error) {
		return t.at(evenBreaks(columns[0].Min, columns[0].Max, t.count))
	}
	return newMomentLearner("cut", 1, finish), kit.OneColumn("cut", args)
}

// evenBreaks divides a range evenly, and moves the outer breaks out by a
// thousandth of it. A single value gets a range of a thousandth on each side.
func evenBreaks(low, high float64, count int) []float64 {
	margin := (high - low) / 1000
	if low == high {
		half := math.Abs(low) / 1000
		if low == 0 {
			half = 1.0 / 1000
		}
		low -= half
		high += half
	}
	step := (high - low) / float64(count)
	breaks := make([]float64, count+1)
	for i := range breaks {
		breaks[i] = low + float64(float64(i)*step) // not fused, so that every machine has the same breaks
	}
	breaks[0] = low - margin
	breaks[count] = high + margin
	return breaks
}

// at returns the intervals between sorted breaks.
func (t cutting) at(breaks []float64) (intervals, error) {
	f := intervals{Breaks: frame.Values(breaks...), Labels: t.labels, RightOpen: t.rightOpen, IncludeLowest: t.includeLowest}
	if !f.increasing() {
		return f, errors.New("the breaks of cut must be numbers that all differ")
	}
	if f.Labels == nil {
		f.Labels = t.nameIntervals(breaks)
	}
	return f, nil
}

// nameIntervals gives the names that R gives.
func (t cutting) nameIntervals(breaks []float64) []string {
	names := make([]string, len(breaks)-1)
	shown, distinct := showBreaks(breaks, t.digits)
	for i := range names {
		opening, closing := "(", "]"
		if t.rightOpen {
			opening, closing = "[", ")"
		}
		if t.includeLowest && i == 0 {
			opening = "["
		}
		if t.includeLowest && i == len(names)-1 {
			closing = "]"
		}
		if distinct {
			names[i] = opening + shown[i] + "," + shown[i+1] + closing
		} else {
			names[i] = "Range_" + strconv.Itoa(i+1)
		}
	}
	return names
}

// showBreaks writes the breaks to the fewest digits, from those given up to
// twelve, that tell them apart. It reports whether any do.
func showBreaks(breaks []float64, fewest int) (shown []string, distinct bool) {
	shown = make([]string, len(breaks))
	for digits := fewest; digits <= max(fewest, 12); digits++ {
		for i, b := range breaks {
			// R pads Inf to the width of -Inf.
			shown[i] = strings.Replace(strconv.FormatFloat(b+0, 'g', digits, 64), "+Inf", " Inf", 1)
		}
		if len(slices.Compact(slices.Clone(shown))) == len(shown) {
			return shown, true
		}
	}
	return shown, false
}

// intervals is a learned [cutting].
type intervals struct {
	stepwise
	Breaks        []frame.Value `json:"breaks"` // not floats, since JSON has no infinity
	Labels        []string      `json:"labels"`
	RightOpen     bool          `json:"right_open,omitempty"`
	IncludeLowest bool          `json:"include_lowest,omitempty"`
}

func (intervals) Name() string { return "cut" }

func (f intervals) increasing() bool {
	for i := 1; i < len(f.Breaks); i++ {
		if !(f.Breaks[i-1].Float() < f.Breaks[i].Float()) {
			return false
		}
	}
	return len(f.Breaks) >= 2
}

func (f intervals) Levels() []string {
	var levels []string
	seen := make(map[string]bool)
	for _, label := range f.Labels {
		if !seen[label] {
			seen[label] = true
			levels = append(levels, label)
		}
	}
	return levels
}

func (f intervals) Result(args []term.Type) (term.Type, error) {
	if !f.increasing() || len(f.Labels) != len(f.Breaks)-1 {
		return term.Type{}, kit.ErrState
	}
	return typeOf(frame.KindText, 1), kit.OneColumn("cut", args)
}

func (f intervals) Eval(dst term.Block, args []term.Block) error {
	for i, x := range args[0].Numbers[0] {
		interval, inside := f.locate(x)
		dst.Missing[i] = !inside
		dst.Text[i] = ""
		if inside {
			dst.Text[i] = f.Labels[interval]
		}
	}
	return nil
}

// locate returns the interval that holds x, and whether one does.
func (f intervals) locate(x float64) (interval int, inside bool) {
	if math.IsNaN(x) {
		return 0, false
	}
	above, onBreak := slices.BinarySearchFunc(f.Breaks, x, func(b frame.Value, x float64) int { return cmp.Compare(b.Float(), x) })
	interval = above - 1
	if onBreak && f.RightOpen {
		interval = above
	}
	last := len(f.Labels) - 1
	if onBreak && f.IncludeLowest {
		interval = min(max(interval, 0), last)
	}
	return interval, 0 <= interval && interval <= last
}
