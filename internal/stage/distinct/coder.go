package distinct

import (
	"slices"

	"github.com/termwise/termwise/frame"
)

// Cursor is the rows of a column from a given one on. A [Coder] remembers the
// levels of a factor by the column's address, so those must not change there.
type Cursor struct {
	Column *frame.Column
	From   int
}

// Coder looks up rows in a [Set], for one goroutine.
type Coder struct {
	set       *Set
	variables []columnCoder

	// Scratch space, for several variables.
	next   []int32 // the codes of one variable
	pairs  []int64 // of the rows in which both codes are known
	paired []int32 // the codes of those pairs
}

// NewCoder returns a coder for the set.
func (s *Set) NewCoder() *Coder {
	c := &Coder{set: s, variables: make([]columnCoder, len(s.values))}
	for i, d := range s.values {
		c.variables[i].dictionary = d
	}
	return c
}

// Code sets codes for as many rows of the variables. A row's code is Missing
// if any of its values is, and Unseen if the set lacks it and cannot grow.
func (c *Coder) Code(codes []int32, variables []Cursor) {
	c.variables[0].code(codes, variables[0])
	for i, pairs := range c.set.pairs {
		c.next = slices.Grow(c.next[:0], len(codes))[:len(codes)]
		c.variables[i+1].code(c.next, variables[i+1])
		c.codePairs(codes, pairs)
	}
}

// codePairs replaces each code by that of its pair with the next variable's.
func (c *Coder) codePairs(codes []int32, pairs *dictionary) {
	c.pairs = c.pairs[:0]
	for row, next := range c.next {
		if codes[row] >= 0 && next >= 0 {
			c.pairs = append(c.pairs, pair(codes[row], next))
		}
	}
	c.paired = slices.Grow(c.paired[:0], len(c.pairs))[:len(c.pairs)]
	pairs.codeInts(c.paired, c.pairs)
	paired := c.paired
	for row, next := range c.next {
		switch earlier := codes[row]; {
		case earlier >= 0 && next >= 0:
			codes[row] = paired[0]
			paired = paired[1:]
		case earlier == Missing || next == Missing:
			codes[row] = Missing
		default:
			codes[row] = Unseen
		}
	}
}

// Exhausted reports whether the only variable is a factor, and every level of
// the given column has been met. Its other rows can then add nothing to the set.
func (c *Coder) Exhausted(column *frame.Column) bool {
	only := &c.variables[0]
	return len(c.variables) == 1 && only.factor == column && only.unmet == 0
}

// columnCoder looks up the values of one variable.
type columnCoder struct {
	dictionary *dictionary

	// The levels of a factor are looked up once each, as they are met.
	factor   *frame.Column
	recode   []int32 // by the factor's own code plus 1
	unmet    int     // levels that are pending
	reorders bool    // whether some level's code differs from the factor's own
	met      []int32 // scratch space: the levels that are being looked up
	metTexts []string

	// Most text has few values, which this finds without hashing.
	recent *[256]recentText
}

// pending is the code of a level that has not been looked up.
const pending int32 = -3

type recentText struct {
	text  string
	code  int32
	valid bool
}

// code skips the rows that are masked, whose storage means nothing.
func (c *columnCoder) code(codes []int32, rows Cursor) {
	mask := rows.Column.Mask()
	if mask == nil {
		c.codeUnmasked(codes, rows.Column, rows.From)
		return
	}
	mask = mask[rows.From:][:len(codes)]
	for lo := 0; lo < len(codes); {
		hi := lo
		for hi < len(mask) && !mask[hi] {
			hi++
		}
		if lo < hi {
			c.codeUnmasked(codes[lo:hi], rows.Column, rows.From+lo)
		}
		for lo = hi; lo < len(mask) && mask[lo]; lo++ {
			codes[lo] = Missing
		}
	}
}

func (c *columnCoder) codeUnmasked(codes []int32, column *frame.Column, from int) {
	to := from + len(codes)
	switch column.Kind() {
	case frame.KindFactor:
		c.codeFactor(codes, column, from)
	case frame.KindText:
		c.codeTexts(codes, column.Strings()[from:to])
	case frame.KindFloat:
		c.dictionary.codeFloats(codes, column.Floats()[from:to])
	case frame.KindInt:
		c.dictionary.codeInts(codes, column.Ints()[from:to])
	case frame.KindBool:
		c.codeBools(codes, column.Bools()[from:to])
	}
}

func (c *columnCoder) codeBools(codes []int32, values []bool) {
	both := [2]int32{pending, pending}
	for i, v := range values {
		var number int64
		if v {
			number = 1
		}
		if both[number] == pending {
			both[number] = c.dictionary.codeInt(number)
		}
		codes[i] = both[number]
	}
}

func (c *columnCoder) codeFactor(codes []int32, column *frame.Column, from int) {
	own, levels := column.Codes()
	own = own[from:][:len(codes)]
	if c.factor != column {
		c.startFactor(column, len(levels))
	}
	if c.unmet == 0 && !c.reorders {
		copy(codes, own)
		return
	}
	if c.translate(codes, own) {
		c.meet(codes, own, levels)
		c.translate(codes, own)
	}
}

// translate sets codes from the factor's own, and reports whether any is pending.
func (c *columnCoder) translate(codes, own []int32) bool {
	recode := c.recode
	codes = codes[:len(own)]
	var signs int32
	for i, level := range own {
		code := recode[level+1]
		codes[i] = code
		signs |= code
	}
	return signs < 0 && c.unmet > 0 && slices.Contains(codes, pending)
}

// meet looks up the levels of the rows whose codes are pending.
func (c *columnCoder) meet(codes, own []int32, levels []string) {
	c.met = c.met[:0]
	c.metTexts = c.metTexts[:0]
	for i, level := range own {
		if codes[i] == pending && c.recode[level+1] == pending {
			c.recode[level+1] = Unseen // for now, so that it is listed once
			c.met = append(c.met, level)
		}
	}
	for _, level := range c.met {
		c.metTexts = append(c.metTexts, levels[level])
	}
	c.dictionary.codeTexts(codes, c.metTexts)
	for i, level := range c.met {
		c.recode[level+1] = codes[i]
		c.reorders = c.reorders || codes[i] != level
	}
	c.unmet -= len(c.met)
}

func (c *columnCoder) startFactor(column *frame.Column, levels int) {
	c.factor = column
	c.unmet = levels
	c.reorders = false
	c.recode = append(slices.Grow(c.recode[:0], levels+1), Missing)
	for range levels {
		c.recode = append(c.recode, pending)
	}
}

func (c *columnCoder) codeTexts(codes []int32, texts []string) {
	if c.dictionary.hashed.isLarge() {
		c.dictionary.codeTexts(codes, texts)
		return
	}
	if c.recent == nil {
		c.recent = new([256]recentText)
	}
	recent := c.recent
	for i, text := range texts {
		slot := &recent[sketchText(text)]
		if !slot.valid || slot.text != text {
			*slot = recentText{text: text, code: c.dictionary.codeText(text), valid: true}
		}
		codes[i] = slot.code
	}
}

// sketchText is a hash of just the length and three bytes.
func sketchText(text string) uint8 {
	n := len(text)
	if n == 0 {
		return 0
	}
	sketch := uint64(n) | uint64(text[0])<<8 | uint64(text[n/2])<<16 | uint64(text[n-1])<<24
	return uint8(sketch * 0x9e3779b97f4a7c15 >> 56)
}
