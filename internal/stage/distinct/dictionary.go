// Package distinct numbers the distinct values of columns, and their
// combinations. Those numbers are the codes of levels and of groups.
//
// It is built for millions of values: each costs a few words, and a row costs
// one lookup in a table.
package distinct

import (
	"hash/maphash"
	"math"
	"math/bits"

	"github.com/termwise/termwise/frame"
)

// The codes that stand for no value of a dictionary.
const (
	Missing int32 = -1
	Unseen  int32 = -2
)

// dictionary numbers either texts or numbers, in the order in which it meets
// them. 2.0 is the number 2, and True is 1.
type dictionary struct {
	isText bool
	frozen bool // a new value is Unseen, so that many goroutines may look values up

	// The values, by code. A number's word is an integer, or the bits of a fraction.
	texts       list[string]
	words       list[uint64]
	fractional  list[bool]
	anyFraction bool

	seed   maphash.Seed
	hashed hashIndex // finds the values that are outside the span
	span   spanIndex // finds integers that lie close together, as most ids do

	least, greatest int64 // of the integers
}

func newDictionary(isText bool) *dictionary {
	return &dictionary{isText: isText, seed: maphash.MakeSeed(), least: math.MaxInt64, greatest: math.MinInt64}
}

func (d *dictionary) len() int { return max(d.texts.len, d.words.len) }

// value returns the value with the given code. A whole number is an integer.
func (d *dictionary) value(code int32) frame.Value {
	switch {
	case d.isText:
		return frame.Text(d.texts.at(code))
	case d.fractional.at(code):
		return frame.Float(math.Float64frombits(d.words.at(code)))
	}
	return frame.Int(int64(d.words.at(code)))
}

// code returns the code of a value of the dictionary's kind.
func (d *dictionary) code(v frame.Value) int32 {
	if d.isText {
		return d.codeText(v.String())
	}
	if whole, ok := v.Int(); ok {
		return d.codeInt(whole)
	}
	return d.codeFloat(v.Float())
}

func (d *dictionary) findText(text string, hash uint64) int32 {
	return d.hashed.find(hash, func(code int32) bool { return d.texts.at(code) == text })
}

func (d *dictionary) hashText(text string) uint64 { return maphash.String(d.seed, text) }

func (d *dictionary) codeText(text string) int32 { return d.codeHashedText(text, d.hashText(text)) }

func (d *dictionary) codeHashedText(text string, hash uint64) int32 {
	code := d.findText(text, hash)
	if code != Unseen || d.frozen {
		return code
	}
	code = d.texts.add(text)
	d.addHashed(code, hash)
	return code
}

func (d *dictionary) codeFloat(v float64) int32 {
	switch {
	case math.IsNaN(v):
		return Missing
	case v == math.Trunc(v) && v >= -1<<63 && v < 1<<63:
		return d.codeInt(int64(v))
	}
	word := math.Float64bits(v)
	code := d.findNumber(word, true)
	if code != Unseen || d.frozen {
		return code
	}
	code = d.addNumber(word, true)
	d.addHashed(code, hashWord(word))
	return code
}

func (d *dictionary) codeInt(v int64) int32 {
	code, inSpan := d.span.find(v)
	if !inSpan {
		code = d.findNumber(uint64(v), false)
	}
	if code != Unseen || d.frozen {
		return code
	}
	code = d.addNumber(uint64(v), false)
	d.least = min(d.least, v)
	d.greatest = max(d.greatest, v)
	switch {
	case inSpan:
		d.span.set(v, code)
	case suitsSpan(d.least, d.greatest, d.len()):
		d.rebuildSpan()
	default:
		d.addHashed(code, hashWord(uint64(v)))
	}
	return code
}

func (d *dictionary) findNumber(word uint64, fractional bool) int32 {
	return d.hashed.find(hashWord(word), func(code int32) bool {
		if d.anyFraction {
			return d.words.at(code) == word && d.fractional.at(code) == fractional
		}
		return d.words.at(code) == word && !fractional
	})
}

func (d *dictionary) addNumber(word uint64, fractional bool) int32 {
	d.anyFraction = d.anyFraction || fractional
	d.fractional.add(fractional)
	return d.words.add(word)
}

// addHashed indexes the newest value.
func (d *dictionary) addHashed(code int32, hash uint64) {
	if d.hashed.hasRoomFor(d.len()) {
		d.hashed.add(hash, code)
		return
	}
	d.rebuildHashed(d.len())
}

// rebuildSpan makes a span that holds all the integers.
func (d *dictionary) rebuildSpan() {
	d.span = newSpanIndex(d.least, d.greatest)
	for code := range int32(d.words.len) {
		if !d.fractional.at(code) {
			d.span.set(int64(d.words.at(code)), code)
		}
	}
}

// hashWord spreads every bit of a word over the result, by folding a wide product.
func hashWord(word uint64) uint64 {
	high, low := bits.Mul64(word^0x2545f4914f6cdd1d, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low, 0xd6e8feb86659fd93)
	return high ^ low
}
