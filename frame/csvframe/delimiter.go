package csvframe

import (
	"bytes"
	"cmp"
	"slices"
	"unicode"
	"unicode/utf8"
)

const usualDelimiters = ",;\t|"

// declaredDelimiter returns the delimiter that a line such as sep=; names for Excel, or 0.
func declaredDelimiter(line []byte) rune {
	line = bytes.TrimPrefix(bytes.TrimRight(line, "\r\n"), []byte(`"`))
	const key = "sep="
	if len(line) <= len(key) || !isAny(line[:len(key)], key) {
		return 0
	}
	r, size := utf8.DecodeRune(line[len(key):])
	if padding := line[len(key)+size:]; !canDelimit(r) || unicode.In(r, unicode.Letter, unicode.Digit) || len(bytes.Trim(padding, usualDelimiters+`" `)) > 0 {
		return 0
	}
	return r
}

// chooseDelimiter returns the best of the samples, of which there is one for
// each of usualDelimiters.
func chooseDelimiter(samples []*sample) (*sample, error) {
	var splitting, viable []*sample
	for _, s := range samples {
		if len(s.records) > 0 && (len(s.header().cells) > 1 || s.rowNames) {
			splitting = append(splitting, s)
			if 2*s.fitting() > len(s.body()) || len(s.body()) == 0 && s.err == nil {
				viable = append(viable, s)
			}
		}
	}
	switch {
	case len(splitting) == 0:
		return oneColumn(samples), nil
	case len(viable) == 0: // the pass will report the ragged row
		return slices.MaxFunc(splitting, func(a, b *sample) int {
			return cmp.Or(cmp.Compare(a.fitting(), b.fitting()), cmp.Compare(a.width(), b.width()))
		}), nil
	}

	// The right delimiter leaves its rivals only inside numbers, as in 1,5;2,5.
	clean := slices.DeleteFunc(slices.Clone(viable), func(s *sample) bool {
		return slices.ContainsFunc(viable, func(rival *sample) bool { return rival != s && s.holds(rival.delimiter) })
	})
	if len(clean) == 1 {
		return clean[0], nil
	}
	// Text holds commas often, and tabs hardly ever.
	if i := slices.IndexFunc(viable, func(s *sample) bool { return s.delimiter == '\t' }); i >= 0 {
		return viable[i], nil
	}
	return nil, errorAt(viable[0].header().line, "both %q and %q split the rows evenly", viable[0].delimiter, viable[1].delimiter).
		remedy(optDelimiter, "to say which separates the cells")
}

// oneColumn chooses among samples whose header is one cell. It prefers a
// delimiter that splits most rows, so that a table under an unrecognized title
// is an error and not a column of whole lines.
func oneColumn(samples []*sample) *sample {
	if c := samples[0].config; c.decimal == ',' || slices.Equal(c.grouping, []string{","}) {
		samples = samples[1:] // a comma is part of a number
	}
	for _, s := range samples {
		if len(s.records) > 0 && 2*s.count(func(r record) bool { return len(r.cells) > 1 }) > len(s.body()) {
			return s
		}
	}
	return samples[0]
}
