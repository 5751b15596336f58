package csvframe

import (
	"math"
	"math/bits"
	"slices"
	"unsafe"
)

// A page of numbers is the bytes of a float64 for each row, with NaN for a
// missing value. Integers too long for a float64 are kept in pages of text.

const bytesPerNumber = 8

// bytesOf returns the memory of numbers.
func bytesOf(numbers []float64) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), bytesPerNumber*len(numbers))
}

// numberReader gives the values of cells in one format.
type numberReader struct {
	format    *numberFormat
	sentinels []float64 // numbers that stand for a missing value
	mayGroup  bool      // in the other format, the decimal mark separates thousands
}

// value returns the number in a cell, or NaN if it is none or stands for a missing value.
func (r *numberReader) value(cell []byte) float64 {
	var n numeral
	if !n.scan(cell, r.format) {
		return math.NaN()
	}
	value := n.float(cell)
	if slices.Contains(r.sentinels, value) {
		return math.NaN()
	}
	return value
}

// parseNumbers returns the values of a column of the grid, and adds its cells
// to t. The values are valid until the next call.
//
// Most cells are plain decimals, such as 12 or -0.345, which are read here
// eight digits at a time. Any other cell takes the general way, parseCell, and
// so does the first of each sort, for the tally to quote. The two ways give the
// same values and the same tally.
func (p *parser) parseNumbers(position int, reader *numberReader, t *tally) []float64 {
	g := &p.grid
	p.numbers = slices.Grow(p.numbers[:0], len(g.lines))[:len(g.lines)]
	certain, doubtful := &t.point, &t.doubtfulPoint
	if reader.format.decimal == ',' {
		certain, doubtful = &t.comma, &t.doubtfulComma
	}
	for row := range p.numbers {
		at := g.span(row, position)
		n, ok := scanPlainDecimal(g.text, int(at.start), int(at.end), reader.format.decimal)
		value := math.Float64frombits(math.Float64bits(decimalValue(n.mantissa, n.decimals)) | n.sign)
		switch {
		case !ok || t.numbers.count == 0 || slices.Contains(reader.sentinels, value):
			ok = false
		case n.decimals == 0:
			t.widths |= 1 << (n.width & 63)
		case n.decimals == 3 && n.width <= 3 && n.mantissa >= 1000 && reader.mayGroup:
			ok = doubtful.addAnother()
			t.widths |= 1 << ((n.width + 3) & 63)
		default:
			ok = certain.addAnother()
			t.fraction = true
		}
		if ok {
			t.numbers.count++
			t.sketch.add(n.mantissa)
		} else {
			value = p.parseCell(row, position, reader, t)
		}
		p.numbers[row] = value
	}
	return p.numbers
}

// parseCell returns the value of any cell, and adds the cell to t.
func (p *parser) parseCell(row, position int, reader *numberReader, t *tally) float64 {
	// A cell that cannot be decoded counts as a word.
	cell, _ := p.grid.layout.charset.text(p.grid.cell(row, position))
	if p.config.missing.has(cell) {
		return math.NaN()
	}
	t.add(sighting{cell: cell, line: p.grid.lines[row], count: 1}, p.config.notation)
	return reader.value(cell)
}

// plainDecimal is a number with no exponent, no separator of thousands, no
// leading zero but the one in 0 or 0.5, and digits on both sides of any mark.
type plainDecimal struct {
	mantissa uint64 // its digits, as an integer
	sign     uint64 // the sign bit of a float64
	width    int    // digits before the decimal mark
	decimals int    // digits after it
}

// scanPlainDecimal reports whether text[start:end] is a plain decimal whose
// digits fit in 64 bits. It reads whole words, beyond the cell, so it also
// reports false near either end of text.
func scanPlainDecimal(text []byte, start, end int, mark byte) (n plainDecimal, ok bool) {
	if start < 3*8 || start+1+2*8 > len(text) {
		return plainDecimal{}, false
	}
	// Signs vary at random, so this is written to need no branch.
	negative := 0
	if text[start] == '-' {
		negative = 1
	}
	start += negative
	n.sign = uint64(negative) << 63

	word := wordAt(text, start)
	n.width = min(leadingDigits(word), end-start)
	if n.width <= 0 || n.width > 1 && byte(word) == '0' {
		return plainDecimal{}, false
	}
	n.mantissa = eightDigits((word ^ zeroDigits) << ((64 - 8*n.width) & 63))
	if n.width == 8 {
		word = wordAt(text, start+8)
		more := min(leadingDigits(word), end-start-8)
		n.mantissa = n.mantissa*powersOfTen[more] + eightDigits((word^zeroDigits)<<uint(64-8*more))
		n.width += more
	}
	start += n.width
	if start == end {
		return n, true
	}

	n.decimals = end - start - 1
	tooLong := n.decimals > mostDigits || n.width+n.decimals > mostDigits && n.mantissa > 0
	if text[start] != mark || n.decimals == 0 || tooLong {
		return plainDecimal{}, false
	}
	// The decimals are the end of the three words that end with the cell.
	words := (*[3 * 8]byte)(text[end-3*8 : end])
	masks := &lastBytes[n.decimals]
	low := (wordAt(words[:], 16) ^ zeroDigits) & masks[2]
	fraction := eightDigits(low)
	faults := nonDigits(low)
	if n.decimals > 8 {
		middle := (wordAt(words[:], 8) ^ zeroDigits) & masks[1]
		high := (wordAt(words[:], 0) ^ zeroDigits) & masks[0]
		fraction += eightDigits(middle)*1e8 + eightDigits(high)*1e16
		faults |= nonDigits(middle) | nonDigits(high)
	}
	n.mantissa = n.mantissa*powersOfTen[n.decimals] + fraction
	return n, faults == 0
}

// lastBytes[n] masks the last n bytes of three words.
var lastBytes = func() (masks [mostDigits + 1][3]uint64) {
	for n := range masks {
		for i := 3*8 - n; i < 3*8; i++ {
			masks[n][i/8] |= 0xff << (8 * (i % 8))
		}
	}
	return masks
}()

// zeroDigits, by an exclusive or, turns the digits in a word into their values.
const zeroDigits = '0' * eachByte

// nonDigits sets the high bit of the first byte that is above 9, and perhaps of later bytes.
func nonDigits(values uint64) uint64 {
	return (values + (0x7f-9)*eachByte | values) & highBits
}

// leadingDigits returns how many of the bytes that a word of text starts with are digits.
func leadingDigits(word uint64) int {
	return bits.TrailingZeros64(nonDigits(word^zeroDigits)) / 8
}

// eightDigits returns the number whose digits are the bytes of a word, the
// lowest byte first. Each product joins neighbours: into pairs, fours, then eight.
func eightDigits(values uint64) uint64 {
	pairs := (values * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	fours := (pairs * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return fours * (10000<<32 + 1) >> 32
}
