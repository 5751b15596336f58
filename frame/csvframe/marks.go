package csvframe

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"unicode/utf8"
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
	const mostAtOnce = 64 * stride
	var padded [stride]byte
	for start := 0; start < len(text); {
		part := text[start:]
		if len(part) >= stride {
			part = part[:min(len(part)-len(part)%stride, mostAtOnce)]
		} else {
			for i := copy(padded[:], part); i < stride; i++ {
				padded[i] = utf8.RuneSelf // never a mark
			}
			part = padded[:]
		}
		marks = slices.Grow(marks, len(part))
		room := marks[len(marks) : len(marks)+len(part)]
		marks = marks[:len(marks)+findMarks(room, part, start, delimiter)]
		start += len(part)
	}
	return marks
}

// findMarksPortably writes start plus the position of each mark in text, and
// returns how many there are. text is whole strides, and room is as long as text.
func findMarksPortably(room []uint32, text []byte, start int, delimiter byte) (count int) {
	for i := 0; i < len(text); i += stride {
		for flags := markFlags((*[stride]byte)(text[i:]), delimiter); flags != 0; flags &= flags - 1 {
			room[count] = uint32(start + i + bits.TrailingZeros64(flags))
			count++
		}
	}
	return count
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
