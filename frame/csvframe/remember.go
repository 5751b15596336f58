package csvframe

import (
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/termwise/termwise/frame"
)

// ReadOptions returns the options that s was given, those of [Remembered]
// included, and none of its guesses. A design that is learned from s keeps them.
func (s *Source) ReadOptions() frame.ReadOptions { return s.config.record.Clone() }

// Remembered reads new data as the data of a design or a model was read, given
// the design's ReadOptions. Any other option, before or after it, overrides its
// saved counterpart; [Decimal] and [Thousands] each override both. The saved
// kind of a column that the new data lacks is ignored.
func Remembered(saved frame.ReadOptions) Option {
	saved = saved.Clone()
	return func(c *config) error {
		c.remembered = saved
		return nil
	}
}

// applyRemembered applies each remembered option that no given one overrides.
func (c *config) applyRemembered() error {
	marksGiven := c.has(optDecimal) || c.has(optThousands)
	for _, name := range slices.Sorted(maps.Keys(c.remembered)) {
		values := c.remembered[name]
		var ok bool
		switch {
		case name == optKind:
			ok = c.rememberKinds(values)
		case c.has(name) || marksGiven && (name == optDecimal || name == optThousands):
			continue
		default:
			option := savedOption(name, values)
			ok = option != nil && option(c) == nil
			c.footerIsRemembered = c.footerIsRemembered || name == optFooter
		}
		if !ok {
			return errorAt(0, "the saved reading option %s, with the value %s, is not one that this version knows", quote(name), quote(strings.Join(values, " ")))
		}
	}
	return nil
}

// savedOption returns the option that leaves such a record, or nil if none does.
func savedOption(name string, values []string) Option {
	if name == optMissing {
		return Missing(values...)
	}
	if name == optKeepEmptyRows {
		return KeepEmptyRows()
	}
	if len(values) != 1 {
		return nil
	}
	value := values[0]
	count, err := strconv.Atoi(value)
	isCount := err == nil
	character, size := utf8.DecodeRuneInString(value)
	isCharacter := size > 0 && size == len(value)
	switch {
	case name == optDelimiter && isCharacter:
		return Delimiter(character)
	case name == optDecimal && isCharacter:
		return Decimal(character)
	case name == optThousands && isCharacter:
		return Thousands(character)
	case name == optThousands && value == noSeparator:
		return Thousands(0)
	case name == optEncoding:
		return Encoding(value)
	case name == optSkip && isCount:
		return Skip(count)
	case name == optFooter && isCount:
		return Footer(count)
	}
	return nil
}

// rememberKinds takes in records of the form COLUMN=KIND, and reports whether they all have it.
func (c *config) rememberKinds(values []string) bool {
	for _, value := range values {
		var kind frame.Kind
		at := strings.LastIndexByte(value, '=')
		if at < 0 || kind.UnmarshalText([]byte(value[at+1:])) != nil {
			return false
		}
		c.rememberedKinds = append(c.rememberedKinds, frame.Field{Name: value[:at], Kind: kind})
	}
	c.record[optKind] = slices.Concat(values, c.record[optKind])
	return true
}
