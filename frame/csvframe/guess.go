package csvframe

import (
	"math/bits"

	"github.com/termwise/termwise/frame"
)

// ifLabels is the usual purpose of the kind option.
const ifLabels = "to text if the column holds labels"

// decide returns the kind of the column and, if it is of numbers, their decimal
// mark. asked and givenMark are the caller's choices, or zero.
func (t *tally) decide(asked frame.Kind, givenMark byte, l *layout) (kind frame.Kind, decimal byte, err *Error) {
	kind = asked
	if kind == frame.KindUnknown {
		if kind, err = t.guessKind(); err != nil {
			return 0, 0, err
		}
	}
	switch {
	case kind.IsText():
		return frame.KindText, 0, nil
	case kind == frame.KindBool:
		return kind, 0, nil
	case t.stray().count > 0:
		return 0, 0, misfit(t.stray(), kind)
	case givenMark != 0:
		decimal, err = givenMark, t.checkDecimal(givenMark)
	default:
		decimal, err = t.guessDecimal(l)
	}
	if !t.allIntegers(decimal) {
		kind = frame.KindFloat
	}
	return kind, decimal, err
}

// formFor returns the form of the pages from which a column of the kind is taken.
func (t *tally) formFor(kind frame.Kind, decimal byte) form {
	const mostExactDigits = 15 // in a float64
	hasLongIntegers := t.widths>>(mostExactDigits+1) != 0
	if !kind.IsNumber() || kind == frame.KindInt && hasLongIntegers {
		return asText
	}
	return form(decimal)
}

// misfit describes a cell that is not of the kind asked for.
func misfit(w witness, kind frame.Kind) *Error {
	what := "a number"
	if kind == frame.KindBool {
		what = "true or false"
	}
	return errorAt(w.line, "%s is not %s, which the column must be: correct the cell", quote(w.cell), what).
		remedy(optMissing, "if it stands for no value")
}

// guessKind returns the kind of the column: KindInt for any numbers.
func (t *tally) guessKind() (frame.Kind, *Error) {
	numbers := t.numbers.count
	quantities := t.quantities.count
	words := t.words.count + t.bools.count
	stray := t.stray()

	onlyBools := numbers+t.infinities+quantities+t.words.count == 0
	mostlyQuantities := quantities > numbers+words && t.sketch.varied()
	mostlyNumbers := numbers > words+quantities
	// Measurements with gaps may have more words than numbers, but few different ones.
	measurements := t.sketch.varied() && (len(t.distinct) <= fewWords || numbers+quantities > words)
	switch {
	case stray.count == 0:
		return t.guessNumbersOrCodes()
	case onlyBools:
		return frame.KindBool, nil
	case mostlyQuantities:
		w := t.quantities
		return 0, errorAt(w.line, "%s is a number with a sign or unit attached, like most of the column: remove them to have numbers", quote(w.cell)).
			remedy(optKind, "to text if these are labels")
	case mostlyNumbers || measurements:
		err := errorAt(stray.line, "%s is not a number, unlike %d of the column's values: correct the cell", quote(stray.cell), numbers).
			remedy(optMissing, "if it stands for no value").
			remedy(optKind, ifLabels)
		if stray.line < t.numbers.line {
			err.remedy(optSkip, "if it is the header")
		}
		return 0, err
	}
	return frame.KindText, nil
}

// guessNumbersOrCodes tells numbers from codes, which as numbers could lose their identity.
func (t *tally) guessNumbersOrCodes() (frame.Kind, *Error) {
	const either = "to text to keep codes apart or to float to have numbers"
	onlyDigits := !t.fraction && t.infinities+t.doubtfulPoint.count+t.doubtfulComma.count == 0
	switch {
	case t.numbers.count == 0:
		return frame.KindFloat, nil
	case !onlyDigits:
		return frame.KindInt, nil
	case t.padded.count > 0 && t.sketch.varied() && bits.OnesCount64(t.widths) > 1:
		return 0, errorAt(t.padded.line, "%s has a leading zero like a code, but the column's integers vary in length", quote(t.padded.cell)).
			remedy(optKind, either)
	case t.padded.count > 0:
		return frame.KindText, nil
	case t.huge.count > 0:
		return 0, errorAt(t.huge.line, "%s is too large for an integer, and a float would round it", quote(t.huge.cell)).
			remedy(optKind, either)
	}
	return frame.KindInt, nil
}

// allIntegers reports whether every number is an int64, given the decimal mark.
func (t *tally) allIntegers(decimal byte) bool {
	fractions := t.doubtfulPoint.count
	if decimal == ',' {
		fractions = t.doubtfulComma.count
	}
	return !t.fraction && fractions+t.infinities+t.huge.count == 0
}

// checkDecimal fails if a number needs another decimal mark than the given one.
func (t *tally) checkDecimal(given byte) *Error {
	other := t.comma
	if given == ',' {
		other = t.point
	}
	if other.count == 0 {
		return nil
	}
	return errorAt(other.line, "%s is not a number with the decimal mark %q", quote(other.cell), given).
		remedy(optDecimal, "to the file's mark").
		remedy(optKind, ifLabels)
}

// guessDecimal returns the decimal mark that the column shows, or else the file.
func (t *tally) guessDecimal(l *layout) (byte, *Error) {
	doubtful := earliest(t.doubtfulPoint, t.doubtfulComma)
	switch {
	case t.point.count > 0 && t.comma.count > 0:
		return 0, t.mixedMarks()
	case t.point.count > 0:
		return '.', t.checkOutweighs(t.point, t.doubtfulComma)
	case t.comma.count > 0 && t.comma.count < t.doubtfulPoint.count && l.delimiter == ',' && l.hasCertainPoints:
		// Everything but a few cells says that 1.234 is a fraction.
		return 0, errorAt(t.comma.line, "%s has another decimal mark than the other columns, and would make thousands of numbers such as %s: correct the cell",
			quote(t.comma.cell), quote(t.doubtfulPoint.cell)).remedy(optDecimal, "to the column's decimal mark")
	case t.comma.count > 0:
		return ',', t.checkOutweighs(t.comma, t.doubtfulPoint)
	case doubtful.count == 0:
		return '.', nil
	}
	if decimal := t.decimalFromFile(l); decimal != 0 {
		return decimal, nil
	}
	return 0, ambiguous(doubtful)
}

// checkOutweighs fails unless the numbers that show the mark are enough to make
// the doubtful ones thousands. One mistyped mark must not multiply the rest of a
// column by 1000.
func (t *tally) checkOutweighs(certain, doubtful witness) *Error {
	if t.grouped || certain.count >= doubtful.count {
		return nil
	}
	return ambiguous(doubtful)
}

// decimalFromFile returns the mark that the delimiter and the other columns
// suggest for a column whose every mark is doubtful, or 0.
func (t *tally) decimalFromFile(l *layout) byte {
	points, commas := t.doubtfulPoint.count, t.doubtfulComma.count
	if points > 0 && commas > 0 {
		return 0
	}
	// Between commas, 1.234 is what nearly every program means by it. Other
	// columns can cast doubt on that, but not overturn it.
	if l.delimiter == ',' && points > 0 {
		if l.decimal == ',' {
			return 0
		}
		return '.'
	}
	// Semicolons suggest a decimal comma, and points in other columns may be
	// dates or section numbers. So they make neither 1,234 an integer, nor 1.234
	// a fraction among integers.
	amongIntegers := points < t.numbers.count && !t.fraction
	if l.delimiter == ';' && l.decimal == '.' && (commas > 0 || amongIntegers) {
		return 0
	}
	return l.decimal
}

// mixedMarks describes the first number with the rarer of the two decimal marks.
func (t *tally) mixedMarks() *Error {
	odd, usual := t.comma, t.point
	if odd.count > usual.count {
		odd, usual = usual, odd
	}
	return errorAt(odd.line, "%s has another decimal mark than %s on line %d: correct the cell", quote(odd.cell), quote(usual.cell), usual.line).
		remedy(optKind, ifLabels)
}

func ambiguous(w witness) *Error {
	return errorAt(w.line, "%s is ambiguous: its mark may start the decimals or separate thousands", quote(w.cell)).
		remedy(optDecimal, "to the file's decimal mark").
		remedy(optThousands, "to its thousands separator")
}
