package csvframe

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// These work on the eight bytes of a word at once. A test of each byte leaves
// its answer in the byte's high bit.
const (
	eachByte = 0x0101010101010101 // times a byte, that byte eight times
	highBits = 0x80 * eachByte
	lowBits  = 0x7f * eachByte
)

// wordAt returns the eight bytes of text from i on, with the first as the lowest.
func wordAt(text []byte, i int) uint64 { return binary.LittleEndian.Uint64(text[i : i+8]) }

// stride is how many bytes of text give one word of flags.
const stride = 64

// appendMarks appends the positions of the bytes that may shape a row: the
// delimiter, which must be ASCII, quotes, and the control characters up to CR.
// Finding them all first, without a branch for each byte, is several times
// faster than looking for the end of one cell after another.
func appendMarks(marks []uint32, text []byte, delimiter byte) []uint32 {
	for start := 0; start < len(text); start += stride {
		var flags uint64
		if rest := text[start:]; len(rest) >= stride {
			flags = markFlags((*[stride]byte)(rest), delimiter)
		} else {
			var padded [stride]byte
			copy(padded[:], rest)
			flags = markFlags(&padded, delimiter) & (1<<len(rest) - 1)
		}
		marks = slices.Grow(marks, stride)
		room := (*[stride]uint32)(marks[len(marks) : len(marks)+stride])
		count := bits.OnesCount64(flags)
		// Writing in eights, past the count, makes the loop's length predictable.
		for i := 0; i < count; i += 8 {
			eight := (*[8]uint32)(room[i:])
			eight[0], flags = popFlag(flags, start)
			eight[1], flags = popFlag(flags, start)
			eight[2], flags = popFlag(flags, start)
			eight[3], flags = popFlag(flags, start)
			eight[4], flags = popFlag(flags, start)
			eight[5], flags = popFlag(flags, start)
			eight[6], flags = popFlag(flags, start)
			eight[7], flags = popFlag(flags, start)
		}
		marks = marks[:len(marks)+count]
	}
	return marks
}

// popFlag returns the position of the lowest flag, and the other flags.
func popFlag(flags uint64, start int) (position uint32, rest uint64) {
	return uint32(start + bits.TrailingZeros64(flags)), flags & (flags - 1)
}

// markFlags returns a word whose bit i is set if byte i of text is a mark.
func markFlags(text *[stride]byte, delimiter byte) uint64 {
	// This product gathers the high bits of eight bytes in the top byte.
	const gather = 0x0002040810204081
	delimiters := uint64(delimiter) * eachByte
	var flags uint64
	for i := 0; i < stride; i += 8 {
		word := binary.LittleEndian.Uint64(text[i:])
		// Adding 0x7f to seven bits sets the eighth unless they were all zero.
		low := word & lowBits
		notDelimiter := (low ^ delimiters) + lowBits
		notQuote := (low ^ '"'*eachByte) + lowBits
		notControl := low + (0x7f-'\r')*eachByte
		isMark := ^(notDelimiter&notQuote&notControl | word) & highBits
		flags = flags>>8 | isMark*gather&(0xff<<56)
	}
	return flags
}
