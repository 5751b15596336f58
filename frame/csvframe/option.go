package csvframe

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/termwise/termwise/frame"
)

// Option overrides one of the reader's guesses.
type Option func(*config) error

// The names of the options, in a [Remedy] and in [frame.ReadOptions].
const (
	optDelimiter     = "delimiter"
	optDecimal       = "decimal"
	optThousands     = "thousands"
	optEncoding      = "encoding"
	optSkip          = "skip"
	optFooter        = "footer"
	optKeepEmptyRows = "keep-empty-rows"
	optMissing       = "missing"
	optKind          = "kind"
)

// noSeparator is the record of Thousands(0).
const noSeparator = "none"

// Delimiter sets the character between cells. With ' ', a run of spaces is one delimiter.
func Delimiter(r rune) Option {
	return func(c *config) error {
		if !canDelimit(r) {
			return errorAt(0, "the delimiter cannot be %q", r).remedy(optDelimiter, "to another character")
		}
		c.delimiter = r
		c.record[optDelimiter] = []string{string(r)}
		return nil
	}
}

func canDelimit(r rune) bool {
	return utf8.ValidRune(r) && !strings.ContainsRune("\x00\r\n\"\uFFFD", r)
}

// Decimal sets the decimal mark: '.' or ','. The other of the two may then
// separate thousands.
func Decimal(r rune) Option {
	return func(c *config) error {
		if r != '.' && r != ',' {
			return errorAt(0, "the decimal mark must be '.' or ',', not %q", r).remedy(optDecimal, "to one of those")
		}
		c.decimal = byte(r)
		c.record[optDecimal] = []string{string(r)}
		return nil
	}
}

// Thousands sets the only separator of thousands, or none if r is 0. If it is
// '.' or ',', the other of the two is the decimal mark. A space stands for
// no-break and thin spaces too.
func Thousands(r rune) Option {
	return func(c *config) error {
		c.record[optThousands] = []string{string(r)}
		switch {
		case r == 0:
			c.grouping = nil
			c.record[optThousands] = []string{noSeparator}
		case r == ' ':
			c.grouping = spaces
		case !utf8.ValidRune(r) || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Cc) || r == '+' || r == '-':
			return errorAt(0, "the separator of thousands cannot be %q", r).remedy(optThousands, "to another character")
		default:
			c.grouping = []string{string(r)}
		}
		return nil
	}
}

// Encoding sets the encoding of a file that has no byte-order mark, by a name
// such as "utf-8", "utf-16le", "windows-1251", "latin1", "gbk" or "shift_jis".
func Encoding(name string) Option {
	return func(c *config) error {
		c.encoding = encodingNamed(name)
		if c.encoding == nil {
			return errorAt(0, "unknown encoding %s", quote(name)).
				remedy(optEncoding, "to a name such as utf-8, utf-16le, windows-1251 or shift_jis")
		}
		c.record[optEncoding] = []string{name}
		return nil
	}
}

// Skip sets the number of lines above the header, counting empty lines and a
// sep= line. Skip(0) says that there is no title.
func Skip(lines int) Option {
	return func(c *config) error {
		if lines < 0 {
			return errorAt(0, "the number of lines to skip cannot be negative").remedy(optSkip, "to 0 or more")
		}
		c.skip = lines
		c.record[optSkip] = []string{strconv.Itoa(lines)}
		return nil
	}
}

// Footer sets the number of rows below the table, such as totals and notes, not
// counting empty ones. Footer(0) says that there are none, and that no row
// holds totals. Any more cost a pass.
func Footer(rows int) Option {
	return func(c *config) error {
		if rows < 0 {
			return errorAt(0, "the number of rows in the footer cannot be negative").remedy(optFooter, "to 0 or more")
		}
		c.footer = rows
		c.record[optFooter] = []string{strconv.Itoa(rows)}
		return nil
	}
}

// KeepEmptyRows reads each empty row above the last value as a row of missing
// values, so that results line up with the file. Otherwise it is skipped.
func KeepEmptyRows() Option {
	return func(c *config) error {
		c.keepEmpty = true
		c.record[optKeepEmptyRows] = []string{}
		return nil
	}
}

// Missing sets the spellings of a missing value, in place of NA, N/A, n/a,
// #N/A, <NA>, NaN, nan, NULL and null. An empty cell is always missing. In a
// column of numbers a spelling that is a number matches by value, so -999
// covers -999.0.
func Missing(spellings ...string) Option {
	set := newMissingSet(spellings)
	return func(c *config) error {
		c.missing = set
		c.record[optMissing] = append([]string{}, set.spellings...)
		return nil
	}
}

// Kind sets the kind of a column, unless [Source.Chunks] is asked for another.
// KindInt admits any number, and gives floats unless all are integers.
// KindBool admits yes and no, y and n, t and f, and 1 and 0 as well as true
// and false. KindFactor gives text, since a file declares no order of levels.
func Kind(column string, kind frame.Kind) Option {
	return func(c *config) error {
		if kind > frame.KindFactor {
			return errorAt(0, "there is no kind %d", kind).remedy(optKind, "to one of those in package frame")
		}
		name := norm.NFC.String(column)
		c.kinds = append(c.kinds, frame.Field{Name: name, Kind: kind})
		c.record[optKind] = append(c.record[optKind], name+"="+kind.String())
		return nil
	}
}
