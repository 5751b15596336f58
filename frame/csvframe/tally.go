package csvframe

import (
	"math/bits"
	"slices"
)

// sighting is a cell that occurs count times, first on the given line.
type sighting struct {
	cell  []byte
	line  int
	count int
}

// witness counts the cells of one sort, and keeps the first to quote in a message.
type witness struct {
	count int
	line  int
	cell  string
}

func (w *witness) add(s sighting) {
	if w.count == 0 {
		const enough = 200 // more than a message shows
		w.line = s.line
		w.cell = string(s.cell[:min(len(s.cell), enough)])
	}
	w.count += s.count
}

// addAnother counts a cell unless it is the first, and reports whether it did.
func (w *witness) addAnother() bool {
	if w.count == 0 {
		return false
	}
	w.count++
	return true
}

func (w *witness) merge(later witness) {
	if w.count == 0 {
		*w = later
	} else {
		w.count += later.count
	}
}

// earliest returns the witness of the first cell among those seen.
func earliest(witnesses ...witness) witness {
	var first witness
	for _, w := range witnesses {
		if w.count > 0 && (first.count == 0 || w.line < first.line) {
			first = w
		}
	}
	return first
}

// sketch estimates how many different numbers there are, by linear counting:
// each sets the bit of its hash.
type sketch uint64

func (s *sketch) add(mantissa uint64) { *s |= 1 << (spread(mantissa) >> 58) }

// varied reports whether there are about 20 different numbers or more, which
// makes them measurements and not labels.
func (s sketch) varied() bool { return bits.OnesCount64(uint64(s)) >= 18 }

// fewWords is how many different words may all be ways to say "no value".
const fewWords = 3

// tally is what a pass learns about the values of a column, in constant space.
type tally struct {
	// Each value is counted by one of these.
	numbers    witness
	infinities int
	bools      witness
	quantities witness // such as $5 or 5 kg
	words      witness

	// What the numbers say about the decimal mark.
	point         witness // numbers only if it is a point: 1.5
	comma         witness // only if it is a comma: 1,5
	doubtfulPoint witness // 1.234, a number either way
	doubtfulComma witness // 1,234, likewise
	grouped       bool    // a point or comma certainly separates thousands: 1,234.5

	fraction bool     // a number is not written as an integer under either mark
	padded   witness  // integers with leading zeros
	huge     witness  // integers beyond int64
	widths   uint64   // bit i is set if an integer has i digits
	sketch   sketch   // of the numbers and quantities
	distinct []string // the first few different words

	// These are counted only in a column that is parsed as text.
	undecodable witness
	notBool     witness // not even yes or no, 1 or 0
}

// add counts a cell that is not missing.
func (t *tally) add(s sighting, no *notation) {
	var n numeral
	isNumberWithPoint := n.scan(s.cell, &no.point)
	switch {
	case n.infinite:
		t.infinities += s.count
		return
	case isNumberWithPoint && n.decimal == 0 && n.group != ',': // it has neither mark
	case isNumberWithPoint:
		var withComma numeral
		mayBeEither := n.decimals == 3 || n.decimal == 0
		switch {
		case !mayBeEither || !withComma.scan(s.cell, &no.comma):
			t.point.add(s)
			t.grouped = t.grouped || n.group == ','
		case n.decimal == '.':
			t.doubtfulPoint.add(s)
			n = withComma
		default:
			t.doubtfulComma.add(s)
		}
	case n.scan(s.cell, &no.comma):
		t.comma.add(s)
		t.grouped = t.grouped || n.group == '.'
	default:
		t.addNonNumber(s, no)
		return
	}
	t.addNumber(s, &n)
}

// addNumber counts a number. If it can be read as an integer, n is that reading.
func (t *tally) addNumber(s sighting, n *numeral) {
	t.numbers.add(s)
	t.sketch.add(n.mantissa)
	if !n.whole() {
		t.fraction = true
		return
	}
	t.widths |= 1 << min(n.width, 63)
	if n.width > max(n.digits, 1) {
		t.padded.add(s)
	}
	if _, fits := n.int(); !fits {
		t.huge.add(s)
	}
}

func (t *tally) addNonNumber(s sighting, no *notation) {
	var n numeral
	switch {
	case isBool(s.cell):
		t.bools.add(s)
	case no.isQuantity(s.cell, &n):
		t.quantities.add(s)
		t.sketch.add(n.mantissa)
	default:
		t.words.add(s)
		if len(t.distinct) <= fewWords {
			t.addDistinct(string(s.cell))
		}
	}
}

func (t *tally) addDistinct(word string) {
	if len(t.distinct) <= fewWords && !slices.Contains(t.distinct, word) {
		t.distinct = append(t.distinct, word)
	}
}

// addFromText is add for a column that is parsed as text.
func (t *tally) addFromText(s sighting, decoded bool, no *notation) {
	t.add(s, no)
	if !decoded {
		t.undecodable.add(s)
	}
	if _, ok := parseBool(s.cell); !ok {
		t.notBool.add(s)
	}
}

// merge takes in the tally of the rows that follow.
func (t *tally) merge(later *tally) {
	t.numbers.merge(later.numbers)
	t.infinities += later.infinities
	t.bools.merge(later.bools)
	t.quantities.merge(later.quantities)
	t.words.merge(later.words)

	t.point.merge(later.point)
	t.comma.merge(later.comma)
	t.doubtfulPoint.merge(later.doubtfulPoint)
	t.doubtfulComma.merge(later.doubtfulComma)
	t.grouped = t.grouped || later.grouped

	t.fraction = t.fraction || later.fraction
	t.padded.merge(later.padded)
	t.huge.merge(later.huge)
	t.widths |= later.widths
	t.sketch |= later.sketch
	for _, word := range later.distinct {
		t.addDistinct(word)
	}

	t.undecodable.merge(later.undecodable)
	t.notBool.merge(later.notBool)
}

// stray returns the first value that is not a number.
func (t *tally) stray() witness { return earliest(t.words, t.quantities, t.bools) }
