package csvframe

import (
	"slices"

	"golang.org/x/text/encoding"

	"github.com/termwise/termwise/frame"
)

// config is what the options say. A zero field leaves its matter to be guessed.
type config struct {
	delimiter rune
	decimal   byte
	grouping  []string // the thousands separators allowed
	encoding  encoding.Encoding
	skip      int
	footer    int
	keepEmpty bool
	missing   missingSet
	kinds     []frame.Field // each must name a column

	record             frame.ReadOptions // of the options that are in force
	remembered         frame.ReadOptions // of those of other data, which yield to any that are given
	rememberedKinds    []frame.Field     // they may name columns that this file lacks
	footerIsRemembered bool

	// These follow from the fields above.
	notation             *notation
	withPoint, withComma numberReader
}

func newConfig(opts []Option) (*config, error) {
	c := &config{grouping: usualGrouping, missing: newMissingSet(usualMissing), record: make(frame.ReadOptions)}
	for _, opt := range opts {
		if opt == nil {
			continue
		}
		if err := opt(c); err != nil {
			return nil, err
		}
	}
	if err := c.applyRemembered(); err != nil {
		return nil, err
	}
	switch {
	case slices.Equal(c.grouping, []string{string(rune(c.decimal))}):
		return nil, errorAt(0, "the separator of thousands must differ from the decimal mark").
			remedy(optThousands, "to another character")
	case slices.Equal(c.grouping, []string{","}):
		c.decimal = '.'
	case slices.Equal(c.grouping, []string{"."}):
		c.decimal = ','
	}
	c.notation = newNotation(c.grouping)
	c.withPoint = c.newNumberReader(&c.notation.point)
	c.withComma = c.newNumberReader(&c.notation.comma)
	return c, nil
}

func (c *config) newNumberReader(format *numberFormat) numberReader {
	return numberReader{
		format:    format,
		sentinels: c.missing.numbers(format),
		mayGroup:  slices.Contains(c.grouping, string(rune(format.decimal))),
	}
}

// numberReader returns the reader of numbers with a decimal mark.
func (c *config) numberReader(decimal byte) *numberReader {
	if decimal == ',' {
		return &c.withComma
	}
	return &c.withPoint
}

// has reports whether an option is in force.
func (c *config) has(option string) bool {
	_, found := c.record[option]
	return found
}

// kind returns the kind that the options give a column, if any.
func (c *config) kind(column string) frame.Kind {
	for _, kinds := range [][]frame.Field{c.kinds, c.rememberedKinds} {
		for _, field := range slices.Backward(kinds) {
			if field.Name == column {
				return field.Kind
			}
		}
	}
	return frame.KindUnknown
}
