package csvframe

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/unicode/norm"

	"github.com/termwise/termwise/frame"
)

// Option overrides one of the reader's guesses.
type Option func(*config) error

// config is what the options say. A zero field leaves its matter to be guessed.
type config struct {
	delimiter   rune
	decimal     byte
	grouping    []string // the thousands separators allowed
	encoding    encoding.Encoding
	skip        int
	skipGiven   bool
	footer      int
	footerGiven bool
	keepEmpty   bool
	missing     missingSet
	kinds       []frame.Field
}

func newConfig(opts []Option) (*config, error) {
	c := &config{grouping: usualGrouping, missing: newMissingSet(usualMissing)}
	for _, opt := range opts {
		if opt == nil {
			continue
		}
		if err := opt(c); err != nil {
			return nil, err
		}
	}
	switch {
	case slices.Equal(c.grouping, []string{string(rune(c.decimal))}):
		return nil, badOption(optThousands, "must differ from the decimal option")
	case slices.Equal(c.grouping, []string{","}):
		c.decimal = '.'
	case slices.Equal(c.grouping, []string{"."}):
		c.decimal = ','
	}
	return c, nil
}

// kind returns the kind that the options give a column, if any.
func (c *config) kind(column string) frame.Kind {
	for _, field := range slices.Backward(c.kinds) {
		if field.Name == column {
			return field.Kind
		}
	}
	return frame.KindUnknown
}

func badOption(option, format string, args ...any) error {
	err := errorAt(0, "the "+option+" option "+format, args...)
	err.Options = []string{option}
	return err
}

// Delimiter sets the character between cells. With ' ', a run of spaces is one delimiter.
func Delimiter(r rune) Option {
	return func(c *config) error {
		if !canDelimit(r) {
			return badOption(optDelimiter, "cannot be %q", r)
		}
		c.delimiter = r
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
			return badOption(optDecimal, "must be '.' or ',', not %q", r)
		}
		c.decimal = byte(r)
		return nil
	}
}

// Thousands sets the only separator of thousands, or none if r is 0. If it is
// '.' or ',', the other of the two is the decimal mark. A space stands for
// no-break and thin spaces too.
func Thousands(r rune) Option {
	return func(c *config) error {
		switch {
		case r == 0:
			c.grouping = nil
		case r == ' ':
			c.grouping = spaces
		case !utf8.ValidRune(r) || unicode.In(r, unicode.Letter, unicode.Digit, unicode.Cc) || r == '+' || r == '-':
			return badOption(optThousands, "cannot be %q", r)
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
		if c.encoding = encodingNamed(name); c.encoding == nil {
			return badOption(optEncoding, "must be a name such as utf-8, utf-16le, windows-1251 or shift_jis, not %s", quote(name))
		}
		return nil
	}
}

// Skip sets the number of lines above the header, counting empty lines and a
// sep= line. Skip(0) says that there is no title.
func Skip(lines int) Option {
	return func(c *config) error {
		if lines < 0 {
			return badOption(optSkip, "cannot be negative")
		}
		c.skip, c.skipGiven = lines, true
		return nil
	}
}

// Footer sets the number of rows below the table, such as totals and notes, not
// counting empty ones. Footer(0) says that there are none. Any more cost a pass.
func Footer(rows int) Option {
	return func(c *config) error {
		if rows < 0 {
			return badOption(optFooter, "cannot be negative")
		}
		c.footer, c.footerGiven = rows, true
		return nil
	}
}

// KeepEmptyRows reads each empty row above the last value as a row of missing
// values, so that results line up with the file. Otherwise it is skipped.
func KeepEmptyRows() Option {
	return func(c *config) error {
		c.keepEmpty = true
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
			return badOption(optKind, "has no kind %d", kind)
		}
		c.kinds = append(c.kinds, frame.Field{Name: norm.NFC.String(column), Kind: kind})
		return nil
	}
}
