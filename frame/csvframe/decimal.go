package csvframe

import (
	"math"
	"math/bits"
)

const (
	// mostDigits is how many digits always fit in a uint64.
	mostDigits = 19
	// mostExactDecimals is the highest power of ten that a float64 holds exactly.
	mostExactDecimals = 22
	// mostDecimals is the highest power of five that a uint64 holds.
	mostDecimals = 27
)

var (
	powersOfTen  = powers(10)
	powersOfFive = powers(5)
)

// powers returns those of base, from the zeroth. The higher ones may have overflowed.
func powers(base uint64) (table [mostDecimals + 1]uint64) {
	table[0] = 1
	for i := 1; i < len(table); i++ {
		table[i] = table[i-1] * base
	}
	return table
}

var floatPowersOfTen = func() (table [mostDecimals + 1]float64) {
	for i := range table {
		table[i] = math.Pow10(i)
	}
	return table
}()

// decimalValue returns the float64 nearest to mantissa / 10^decimals, for up to
// mostDecimals. If a float64 holds both operands exactly, their quotient is
// rounded once, and so correctly (Clinger's fast path).
func decimalValue(mantissa uint64, decimals int) float64 {
	if mantissa > 1<<53 || decimals > mostExactDecimals {
		return divideExactly(mantissa, decimals)
	}
	return float64(int64(mantissa)) / floatPowersOfTen[decimals]
}

// divideExactly is decimalValue by long division. Ten is five times two, and
// the twos only move the exponent. With both operands shifted to fill 64 bits,
// the quotient by the fives has at least 62 bits. Its lowest is set if there is
// a remainder, so that rounding it to 53 bits sees no false tie.
func divideExactly(mantissa uint64, decimals int) float64 {
	const extraBits = 62
	divisor := powersOfFive[decimals]
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(divisor)
	mantissa <<= up
	quotient, remainder := bits.Div64(mantissa>>(64-extraBits), mantissa<<extraBits, divisor<<down)
	if remainder != 0 {
		quotient |= 1
	}
	const bias = 1023 // of a float64's exponent
	exponent := down - up - extraBits - decimals
	return float64(int64(quotient)) * math.Float64frombits(uint64(bias+exponent)<<52)
}
