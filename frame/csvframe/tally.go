package csvframe

import (
	"math/bits"
	"slices"

	"github.com/termwise/termwise/frame"
)

// witness counts the cells of one sort, and keeps the first to quote in an error.
type witness struct {
	count int
	line  int
	cell  string
}

func (w *witness) add(cell []byte, line int) {
	if w.count == 0 {
		const enough = 200 // more than an error shows
		w.line, w.cell = line, string(cell[:min(len(cell), enough)])
	}
	w.count++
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
	sketch   uint64   // a bit per hash of the numbers and quantities
	distinct []string // the first few different words
}

// add counts a cell that is not missing.
func (t *tally) add(cell []byte, line int, no *notation) {
	var n numeral
	asPoint := n.scan(cell, &no.point)
	switch {
	case n.infinite:
		t.infinities++
		return
	case asPoint && n.decimal == 0 && n.group != ',':
	case asPoint:
		var other numeral
		switch mayBeEither := n.decimals == 3 || n.decimal == 0; {
		case !mayBeEither || !other.scan(cell, &no.comma):
			t.point.add(cell, line)
			t.grouped = t.grouped || n.group == ','
		case n.decimal == '.':
			t.doubtfulPoint.add(cell, line)
			n = other
		default:
			t.doubtfulComma.add(cell, line)
		}
	case n.scan(cell, &no.comma):
		t.comma.add(cell, line)
		t.grouped = t.grouped || n.group == '.'
	default:
		t.addText(cell, line, no)
		return
	}
	t.numbers.add(cell, line)
	t.note(&n)
	if !n.whole() {
		t.fraction = true
		return
	}
	t.widths |= 1 << min(n.width, 63)
	if n.width > max(n.digits, 1) {
		t.padded.add(cell, line)
	}
	if _, fits := n.int(); !fits {
		t.huge.add(cell, line)
	}
}

func (t *tally) addText(cell []byte, line int, no *notation) {
	var n numeral
	switch {
	case isBool(cell):
		t.bools.add(cell, line)
	case no.isQuantity(cell, &n):
		t.quantities.add(cell, line)
		t.note(&n)
	default:
		t.words.add(cell, line)
		if len(t.distinct) <= fewWords && !slices.Contains(t.distinct, string(cell)) {
			t.distinct = append(t.distinct, string(cell))
		}
	}
}

// note adds n to the sketch, by a multiplicative hash.
func (t *tally) note(n *numeral) { t.sketch |= 1 << (n.mantissa * 0x9e3779b97f4a7c15 >> 58) }

// varied reports whether the column has about 20 different numbers or more,
// which makes them measurements and not labels.
func (t *tally) varied() bool { return bits.OnesCount64(t.sketch) >= 18 }

// stray returns the first value that is not a number.
func (t *tally) stray() witness { return earliest(t.words, t.quantities, t.bools) }

// guess returns the kind of the column: KindInt for any numbers.
func (t *tally) guess() (frame.Kind, *Error) {
	numbers, words := t.numbers.count, t.words.count+t.bools.count
	stray := t.stray()
	switch {
	case stray.count == 0:
		return t.guessNumbers()
	case numbers+t.infinities+t.quantities.count+t.words.count == 0:
		return frame.KindBool, nil
	case t.quantities.count > numbers+words && t.varied():
		return 0, errorAt(t.quantities.line, "%s is a number with a sign or unit attached, like most of the column: remove them to have numbers", quote(t.quantities.cell)).
			remedy(optKind, "to text if these are labels")
	case numbers > words+t.quantities.count || t.varied() && (len(t.distinct) <= fewWords || numbers+t.quantities.count > words):
		err := errorAt(stray.line, "%s is not a number, unlike %d of the column's values: correct the cell", quote(stray.cell), numbers).
			remedy(optMissing, "if it stands for no value").remedy(optKind, "to text if the column holds labels")
		if stray.line < t.numbers.line {
			err.remedy(optSkip, "if it is the header")
		}
		return 0, err
	}
	return frame.KindText, nil
}

// guessNumbers tells numbers from codes, which as numbers could lose their identity.
func (t *tally) guessNumbers() (frame.Kind, *Error) {
	const either = "to text to keep codes apart or to float to have numbers"
	switch {
	case t.numbers.count == 0 || t.fraction || t.infinities+t.doubtfulPoint.count+t.doubtfulComma.count > 0:
	case t.padded.count > 0 && t.varied() && bits.OnesCount64(t.widths) > 1:
		return 0, errorAt(t.padded.line, "%s has a leading zero like a code, but the column's integers vary in length", quote(t.padded.cell)).remedy(optKind, either)
	case t.padded.count > 0:
		return frame.KindText, nil
	case t.huge.count > 0:
		return 0, errorAt(t.huge.line, "%s is too large for an integer, and a float would round it", quote(t.huge.cell)).remedy(optKind, either)
	}
	if t.numbers.count == 0 {
		return frame.KindFloat, nil
	}
	return frame.KindInt, nil
}

// integers reports whether every number is an int64, given the decimal mark.
func (t *tally) integers(decimal byte) bool {
	fractions := t.doubtfulPoint.count
	if decimal == ',' {
		fractions = t.doubtfulComma.count
	}
	return !t.fraction && fractions+t.infinities+t.huge.count == 0
}

// decimal returns the column's decimal mark. given is the mark that the
// options set, if any.
func (t *tally) decimal(given byte, l *layout) (byte, *Error) {
	if given != 0 {
		other := t.comma
		if given == ',' {
			other = t.point
		}
		if other.count > 0 {
			return 0, errorAt(other.line, "%s is not a number with the decimal mark %q", quote(other.cell), given).
				remedy(optDecimal, "to the file's mark").remedy(optKind, "to text if the column holds labels")
		}
		return given, nil
	}

	doubtful := earliest(t.doubtfulPoint, t.doubtfulComma)
	switch {
	case t.point.count > 0 && t.comma.count > 0:
		odd, usual := t.comma, t.point
		if odd.count > usual.count {
			odd, usual = usual, odd
		}
		return 0, errorAt(odd.line, "%s has another decimal mark than %s on line %d: correct the cell", quote(odd.cell), quote(usual.cell), usual.line).
			remedy(optKind, "to text if the column holds labels")
	// One mistyped mark must not multiply the rest of a column by 1000.
	case t.point.count > 0:
		if doubtful = t.doubtfulComma; t.grouped || t.point.count >= doubtful.count {
			return '.', nil
		}
	case t.comma.count > 0:
		if doubtful = t.doubtfulPoint; t.grouped || t.comma.count >= doubtful.count {
			return ',', nil
		}
	case doubtful.count == 0:
		return '.', nil
	case t.doubtfulPoint.count > 0 && t.doubtfulComma.count > 0:
	// Between commas, 1.234 is what nearly every program means by it. Other
	// columns can cast doubt on that, but not overturn it.
	case l.delimiter == ',' && t.doubtfulPoint.count > 0:
		if l.decimal != ',' {
			return '.', nil
		}
	// Semicolons suggest a decimal comma, so points elsewhere do not make 1,234 an integer.
	case l.delimiter == ';' && t.doubtfulComma.count > 0 && l.decimal == '.':
	// Nor do they make 1.234 a fraction among integers: they may be dates or section numbers.
	case l.delimiter == ';' && l.decimal == '.' && t.doubtfulPoint.count < t.numbers.count && !t.fraction:
	case l.decimal != 0:
		return l.decimal, nil
	}
	return 0, errorAt(doubtful.line, "%s is ambiguous: its mark may start the decimals or separate thousands", quote(doubtful.cell)).
		remedy(optDecimal, "to the file's decimal mark").remedy(optThousands, "to its thousands separator")
}
