package csvframe

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// charset says how far the bytes of a cell can be trusted.
type charset uint8

const (
	// undeclared cells are UTF-8 or Windows-1252. The choice is made cell by
	// cell, since the first accent may come after a million rows.
	undeclared charset = iota
	// declared cells must be UTF-8.
	declared
	// converted cells came through a decoder that turns faults into U+FFFD.
	converted
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// The mark of UTF-32LE starts with that of UTF-16LE, so it comes first.
var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", unicode.UTF8},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", utf16LE},
	{"\xfe\xff", utf16BE},
}

// binaryFormats are the files that people mistake for CSV, by their first bytes.
var binaryFormats = []struct{ magic, name string }{
	{"PK\x03\x04", "an xlsx workbook or another zip archive"},
	{"\xd0\xcf\x11\xe0", "an xls workbook"},
	{"PAR1\x15", "a Parquet file"},
	{"ARROW1\x00", "an Arrow file"},
	{"SQLite format 3\x00", "an SQLite database"},
	{"\x28\xb5\x2f\xfd", "a zstd archive"},
	{"\xfd7zXZ", "an xz archive"},
	{"BZh91AY&SY", "a bzip2 archive"},
	{"%PDF-", "a PDF document"},
}

// encodingAliases are common names that neither index lists.
var encodingAliases = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5",
	"latin-1": "latin1", "utf-8-sig": "utf-8", "utf16": "utf-16", "macroman": "macintosh",
}

// encodingNamed returns nil for an unknown name.
func encodingNamed(name string) encoding.Encoding {
	if alias, found := encodingAliases[strings.ToLower(name)]; found {
		name = alias
	}
	if enc, err := htmlindex.Get(name); err == nil {
		return enc
	}
	enc, _ := ianaindex.IANA.Encoding(name)
	return enc
}

// decode returns the text of a file: decompressed, without a byte-order mark,
// and converted to UTF-8 if its encoding is known. enc may be nil.
func decode(file io.Reader, enc encoding.Encoding) (io.Reader, charset, error) {
	r, start, err := peek(file)
	if err == nil && hasPrefix(start, "\x1f\x8b") {
		unzipped, zipErr := gzip.NewReader(r)
		if zipErr != nil {
			return nil, 0, fmt.Errorf("reading gzip data: %w", zipErr)
		}
		r, start, err = peek(unzipped)
	}
	if err != nil {
		return nil, 0, err
	}
	for _, format := range binaryFormats {
		if hasPrefix(start, format.magic) {
			return nil, 0, errorAt(0, "the file is %s, not delimited text; export or unpack it as CSV", format.name)
		}
	}
	if enc == nil {
		enc = unmarkedUTF16(start)
	}
	for _, bom := range byteOrderMarks {
		if hasPrefix(start, bom.mark) {
			enc = bom.encoding
			r.Discard(len(bom.mark)) // cannot fail: the mark is buffered
			break
		}
	}
	switch enc {
	case nil:
		return r, undeclared, nil
	case unicode.UTF8:
		return r, declared, nil
	}
	return enc.NewDecoder().Reader(r), converted, nil
}

// peek returns a reader of all of file, and its first bytes.
func peek(file io.Reader) (*bufio.Reader, []byte, error) {
	r := bufio.NewReader(file)
	start, err := r.Peek(64)
	if err == io.EOF {
		err = nil
	}
	return r, start, err
}

// unmarkedUTF16 knows UTF-16 by the zero byte in each ASCII character.
func unmarkedUTF16(start []byte) encoding.Encoding {
	var zeros [2]int // at even and at odd positions
	for i, b := range start {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[0] == 0 && zeros[1] > len(start)/4:
		return utf16LE
	case zeros[1] == 0 && zeros[0] > len(start)/4:
		return utf16BE
	}
	return nil
}

// text returns cell as UTF-8 in normal form C. If that takes too bold a
// guess, it returns cell and false.
func (cs charset) text(cell []byte) ([]byte, bool) {
	switch {
	case isASCII(cell):
		return cell, true
	case cs == converted && bytes.Contains(cell, []byte("\uFFFD")):
		return cell, false
	case utf8.Valid(cell):
		return norm.NFC.Bytes(cell), true
	case cs != undeclared || !looksWestern(cell):
		return cell, false
	}
	text := make([]byte, 0, 2*len(cell))
	for _, b := range cell {
		text = utf8.AppendRune(text, charmap.Windows1252.DecodeByte(b))
	}
	return bytes.TrimSpace(text), true
}

func isASCII(text []byte) bool {
	var union byte
	for _, b := range text {
		union |= b
	}
	return union < utf8.RuneSelf
}

// looksWestern reports whether cell is plausible as Windows-1252, where accents
// are sprinkled among ASCII letters. Other scripts give runs of high bytes.
func looksWestern(cell []byte) bool {
	var run, longestRun int
	hasLetters := false
	for i, b := range cell {
		if b < utf8.RuneSelf {
			run = 0
			hasLetters = hasLetters || 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
			continue
		}
		if _, size := utf8.DecodeRune(cell[i:]); size > 1 {
			return false // it is partly UTF-8
		}
		// The florin sign is rare, and its byte leads all of Shift JIS katakana.
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError || r == 'ƒ' {
			return false
		}
		if r != '\u00a0' {
			run++
			longestRun = max(longestRun, run)
		}
	}
	return longestRun <= 1 || longestRun == 2 && hasLetters
}

// errorAt describes a cell that text could not decode.
func (cs charset) errorAt(line int, cell string) *Error {
	problem := "is not valid in the file's stated encoding"
	if cs == undeclared {
		problem = "is not UTF-8 and does not look like Windows-1252"
	}
	return errorAt(line, "%s %s", quote(cell), problem).remedy(optEncoding, "to the one it was saved in")
}
