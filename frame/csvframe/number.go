package csvframe

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"unicode"
)

var (
	spaces        = []string{" ", "\u00a0", "\u202f", "\u2009"}
	usualGrouping = slices.Concat([]string{",", ".", "'", "’"}, spaces)
)

const minusSign = "\u2212"

// numberFormat is one way to write numbers.
type numberFormat struct {
	decimal  byte
	grouping []string // the thousands separators allowed
}

// notation holds the two formats that a file may use.
type notation struct{ point, comma numberFormat }

func newNotation(grouping []string) *notation {
	format := func(decimal byte) numberFormat {
		isDecimal := func(s string) bool { return s == string(rune(decimal)) }
		return numberFormat{decimal: decimal, grouping: slices.DeleteFunc(slices.Clone(grouping), isDecimal)}
	}
	return &notation{point: format('.'), comma: format(',')}
}

func (no *notation) isNumber(cell []byte) bool {
	cell, _ = undeclared.text(cell) // a space between thousands may be that of Windows-1252
	var n numeral
	return n.scan(cell, &no.point) || n.scan(cell, &no.comma)
}

// numeral is the anatomy of a number, from which its value is cheap to get.
type numeral struct {
	mantissa uint64 // the digits, modulo 2⁶⁴
	digits   int    // how many, without leading zeros
	width    int    // digits before the decimal mark, with leading zeros
	decimals int    // digits after it
	decimal  byte   // the mark, if there is one
	group    byte   // the first byte of the thousands separator, if there is one
	groups   int    // how many separators
	exponent bool
	negative bool
	infinite bool
}

// scan reports whether cell is a number in the format, and describes it in n.
//
//	number  = [sign] (plain [exponent] | grouped [decimal [digits]] | infinity)
//	plain   = digits [decimal [digits]] | decimal digits
//	grouped = 1 to 3 digits, not starting with 0, {separator, 3 digits}
func (n *numeral) scan(cell []byte, format *numberFormat) bool {
	*n = numeral{}
	rest := cell
	if len(rest) > 0 && (rest[0] == '-' || rest[0] == '+') {
		n.negative = rest[0] == '-'
		rest = rest[1:]
	} else if hasPrefix(rest, minusSign) {
		n.negative = true
		rest = rest[len(minusSign):]
	}
	n.width = n.takeDigits(rest)
	rest = rest[n.width:]
	mayBeFirstGroup := 1 <= n.width && n.width <= 3 && n.digits == n.width
	if mayBeFirstGroup && len(rest) > 3 && rest[0] != format.decimal {
		var ok bool
		if rest, ok = n.takeGroups(rest, format); !ok {
			return false
		}
	}
	if len(rest) > 0 && rest[0] == format.decimal {
		n.decimal = format.decimal
		n.decimals = n.takeDigits(rest[1:])
		rest = rest[1+n.decimals:]
	}
	switch {
	case n.width+n.decimals == 0:
		n.infinite = n.decimal == 0 && isAny(rest, "inf", "infinity")
		return n.infinite
	case len(rest) > 0:
		n.exponent = isExponent(rest)
		if !n.exponent || n.groups > 0 {
			return false
		}
	}
	// A number too large for a float64 is more likely a code, such as 12E456.
	mayOverflow := n.width > 200 || n.exponent && rest[1] != '-' && len(bytes.TrimLeft(rest, "eE+")) > 2
	return !mayOverflow || !math.IsInf(n.float(cell), 0)
}

// takeDigits adds the digits at the start of text to n, and returns how many there are.
func (n *numeral) takeDigits(text []byte) int {
	i := 0
	for n.digits == 0 && i < len(text) && text[i] == '0' {
		i++
	}
	leadingZeros := i
	mantissa := n.mantissa
	for ; i < len(text) && isDigit(text[i]); i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	n.mantissa = mantissa
	n.digits += i - leadingZeros
	return i
}

// takeGroups adds the groups of thousands at the start of text to n.
func (n *numeral) takeGroups(text []byte, format *numberFormat) (rest []byte, ok bool) {
	for _, separator := range format.grouping {
		for hasPrefix(text, separator) {
			text = text[len(separator):]
			if n.takeDigits(text) != 3 {
				return nil, false
			}
			text = text[3:]
			n.group = separator[0]
			n.groups++
			n.width += 3
		}
		if n.groups > 0 {
			break
		}
	}
	return text, true
}

// whole reports whether n is written as an integer.
func (n *numeral) whole() bool { return n.decimal == 0 && !n.exponent && !n.infinite }

// int returns n, and whether it is written as an integer that fits.
func (n *numeral) int() (int64, bool) {
	fits := n.whole() && n.digits <= mostDigits
	if n.negative {
		return -int64(n.mantissa), fits && n.mantissa <= -math.MinInt64
	}
	return int64(n.mantissa), fits && n.mantissa <= math.MaxInt64
}

// float returns the float64 nearest to n, which was scanned from cell.
func (n *numeral) float(cell []byte) float64 {
	var size float64
	switch {
	case n.infinite:
		size = math.Inf(1)
	case n.digits <= mostDigits && n.decimals <= mostDecimals && !n.exponent:
		size = decimalValue(n.mantissa, n.decimals)
	case n.groups == 0 && n.decimal != ',' && !hasPrefix(cell, minusSign):
		// The syntax is sound, and overflow gives infinity.
		value, _ := strconv.ParseFloat(string(cell), 64)
		return value
	default:
		size, _ = strconv.ParseFloat(n.inGoSyntax(cell), 64)
	}
	if n.negative {
		return -size
	}
	return size
}

// inGoSyntax returns cell, from which n was scanned, with a decimal point and
// without its sign and its separators of thousands.
func (n *numeral) inGoSyntax(cell []byte) string {
	plain := make([]byte, 0, 32)
	for i, b := range cell {
		switch {
		case isDigit(b):
			plain = append(plain, b)
		case b == n.decimal:
			plain = append(plain, '.')
		case b == 'e' || b == 'E':
			return string(append(plain, cell[i:]...))
		}
	}
	return string(plain)
}

// isQuantity reports whether cell is a number with something attached: a
// currency sign, a unit, a bound, or an accountant's brackets or trailing minus.
// If so, it describes the number in n.
func (no *notation) isQuantity(cell []byte, n *numeral) bool {
	isSign := func(r rune) bool {
		return unicode.Is(unicode.Sc, r) || r == '%' || r == '(' || r == ')' || r == '<' || r == '>' || r == '-' || r == ' '
	}
	isUnit := func(r rune) bool { return unicode.IsLetter(r) || r == '/' || r == '°' || r == '²' || r == '³' }
	const longest = 40
	if len(cell) > longest {
		return false
	}
	bare := bytes.TrimLeftFunc(cell, isSign)
	if len(bare) == 0 || !isDigit(bare[0]) {
		return false
	}
	withUnit := len(bare)
	bare = bytes.TrimRightFunc(bare, isUnit)
	glued := len(bare) < withUnit && isDigit(bare[len(bare)-1])
	bare = bytes.TrimSpace(bytes.TrimRightFunc(bare, isSign))
	// 12.5kg is a quantity, but 12A is a label.
	return (n.scan(bare, &no.point) || n.scan(bare, &no.comma)) && !(glued && n.whole())
}

// isExponent reports whether text is such as e5 or E-03.
func isExponent(text []byte) bool {
	if len(text) < 2 || text[0] != 'e' && text[0] != 'E' {
		return false
	}
	text = text[1:]
	if text[0] == '+' || text[0] == '-' {
		text = text[1:]
	}
	return len(text) > 0 && allDigits(text)
}

func isDigit(b byte) bool { return b-'0' <= 9 }

func allDigits(text []byte) bool {
	return !slices.ContainsFunc(text, func(b byte) bool { return !isDigit(b) })
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}
