package eval

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Labels says where a categorical factor's values are: straight in a column,
// which keeps large integers exact and a factor's codes usable, or in a step.
type Labels struct {
	Kind   frame.Kind // of the values
	factor term.Term
	direct bool
	index  int // of the field if direct, else of the step
}

// AddLabels compiles a factor whose values are levels. A variable of unknown
// kind is taken to be of the given one.
func (p *Program) AddLabels(factor term.Term, byDefault frame.Kind) (Labels, error) {
	view := Inspect(factor)
	if variable, ok := view.Variable(); ok {
		if i := p.field(variable, byDefault); !view.Shifted {
			return Labels{TypeOf(p.fields[i].Kind).Kind, factor, true, i}, nil
		}
	}
	step, err := p.Add(factor, factor)
	if err != nil {
		return Labels{}, err
	}
	if width := p.Type(step).Width; width > 1 {
		return Labels{}, Blame(factor, factor, fmt.Errorf("a categorical factor needs one column of values, not %d", width))
	}
	return Labels{p.Type(step).Kind, factor, false, step}, nil
}

// Coder looks up the levels of one factor, for one goroutine.
type Coder struct {
	labels     Labels
	dictionary *Dictionary

	window *Window // that recode is for
	recode []int32 // the level of each of a factor column's codes, from -1
	same   int     // how many of those codes are known to be their levels' own

	// Most factors have few levels, and a small table in front of the
	// dictionary finds them without hashing.
	texts   []cached[string]
	numbers []cached[uint64]
	kind    frame.Kind // of the numbers
}

type cached[K comparable] struct {
	key  K
	next int32 // the code less pending, so that the zero value is empty
}

const pending int32 = -3 // not looked up yet

const cacheBits = 8

// NewCoder returns a coder of the labels by the dictionary.
func NewCoder(labels Labels, dictionary *Dictionary) *Coder {
	return &Coder{labels: labels, dictionary: dictionary}
}

// Factor returns the factor that c codes.
func (c *Coder) Factor() term.Term { return c.labels.factor }

// Code sets codes to the levels of the rows of w from lo on, which m has just run.
func (c *Coder) Code(codes []int32, m *Machine, w *Window, lo int) error {
	if !c.labels.direct {
		return c.codeBlock(codes, m.Block(c.labels.index), w.Start+lo)
	}
	column, hi := &w.Columns[c.labels.index], lo+len(codes)
	mask := column.Mask()
	if mask != nil {
		mask = mask[lo:hi]
	}
	switch column.Kind() {
	case frame.KindFactor:
		raw, levels := column.Codes()
		c.codeFactor(codes, raw[lo:hi], levels, w)
	case frame.KindText:
		c.codeTexts(codes, column.Strings()[lo:hi])
	case frame.KindFloat:
		c.codeFloats(codes, column.Floats()[lo:hi])
	case frame.KindInt:
		for i, v := range column.Ints()[lo:hi] {
			codes[i] = c.codeNumber(uint64(v), frame.KindInt)
		}
	case frame.KindBool:
		both := [2]int32{c.dictionary.Code(frame.Bool(false)), c.dictionary.Code(frame.Bool(true))}
		for i, v := range column.Bools()[lo:hi] {
			codes[i] = both[int(frame.Bool(v).Float())]
		}
	}
	applyMask(codes, mask)
	return nil
}

func applyMask(codes []int32, mask []bool) {
	for i, missing := range mask {
		if missing {
			codes[i] = Missing
		}
	}
}

func (c *Coder) codeBlock(codes []int32, block *term.Block, firstRow int) error {
	if block.Kind == frame.KindText {
		c.codeTexts(codes, block.Text)
		applyMask(codes, block.Missing)
		return nil
	}
	if block.Kind == frame.KindInt {
		if i := slices.IndexFunc(block.Numbers[0], func(v float64) bool { return math.Abs(v) >= 1<<53 && !math.IsInf(v, 0) }); i >= 0 {
			return Blame(c.labels.factor, c.labels.factor, &diag.Error{Row: firstRow + i + 1, Err: errInexact})
		}
	}
	c.codeFloats(codes, block.Numbers[0])
	return nil
}

var errInexact = errors.New("a computed integer beyond 2^53 is not exact, so it cannot be a level; compute it as a column")

func (c *Coder) codeFactor(codes, raw []int32, levels []string, w *Window) {
	if c.window != w {
		c.window, c.recode, c.same = w, append(c.recode[:0], Missing), 0
		for range levels {
			c.recode = append(c.recode, pending)
		}
	}
	if c.same == len(levels) {
		copy(codes, raw)
		return
	}
	recode := c.recode
	for i, r := range raw {
		code := recode[r+1]
		if code == pending {
			if code = c.dictionary.Code(frame.Text(levels[r])); code == r {
				c.same++
			}
			recode[r+1] = code
		}
		codes[i] = code
	}
}

func (c *Coder) codeTexts(codes []int32, texts []string) {
	if c.texts == nil {
		c.texts = make([]cached[string], 1<<cacheBits)
	}
	cache := (*[1 << cacheBits]cached[string])(c.texts)
	for i, text := range texts {
		sketch := uint64(len(text))
		if n := len(text); n > 0 {
			sketch |= uint64(text[0])<<8 | uint64(text[n/2])<<16 | uint64(text[n-1])<<24
		}
		slot := &cache[spread(sketch)]
		if slot.next == 0 || slot.key != text {
			*slot = cached[string]{text, c.dictionary.Code(frame.Text(text)) - pending}
		}
		codes[i] = slot.next + pending
	}
}

func (c *Coder) codeFloats(codes []int32, values []float64) {
	for i, v := range values {
		codes[i] = c.codeNumber(math.Float64bits(v), frame.KindFloat)
	}
}

func (c *Coder) codeNumber(bits uint64, kind frame.Kind) int32 {
	if c.kind != kind {
		c.kind, c.numbers = kind, append(c.numbers[:0], make([]cached[uint64], 1<<cacheBits)...)
	}
	slot := &c.numbers[spread(bits)]
	if slot.next == 0 || slot.key != bits {
		v := frame.Int(int64(bits))
		if kind == frame.KindFloat {
			v = frame.Float(math.Float64frombits(bits))
		}
		*slot = cached[uint64]{bits, c.dictionary.Code(v) - pending}
	}
	return slot.next + pending
}

func spread(bits uint64) uint8 {
	return uint8((bits ^ bits>>32) * 0x9e3779b97f4a7c15 >> (64 - cacheBits))
}

// Value returns the value that was coded in row i of the block from lo.
func (c *Coder) Value(m *Machine, w *Window, lo, i int) frame.Value {
	if c.labels.direct {
		return w.Columns[c.labels.index].At(lo + i)
	}
	return valueAt(m.Block(c.labels.index), i)
}

// AsKind returns a number as a level of the given kind, where that changes no value.
func AsKind(v frame.Value, kind frame.Kind) frame.Value {
	i, whole := v.Int()
	switch {
	case !whole:
		return v
	case kind == frame.KindBool:
		return frame.Bool(i != 0)
	case kind == frame.KindFloat && frame.Float(float64(i)).Equal(v):
		return frame.Float(float64(i))
	}
	return frame.Int(i)
}

// MarkMissingCodes sets missing[i] wherever codes[i] is Missing. It reports
// whether any code is Missing or Unseen.
func MarkMissingCodes(missing []bool, codes []int32) bool {
	var signs int32
	rest := codes
	for ; len(rest) >= 8; rest = rest[8:] {
		signs |= rest[0] | rest[1] | rest[2] | rest[3] | rest[4] | rest[5] | rest[6] | rest[7]
	}
	for _, code := range rest {
		signs |= code
	}
	if signs >= 0 {
		return false
	}
	for i, code := range codes {
		missing[i] = missing[i] || code == Missing
	}
	return true
}
