package patsycompat

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
)

type tokenKind uint8

const (
	endToken    tokenKind = iota
	nameToken             // a bare name
	quotedToken           // a name in backticks
	numberToken
	stringToken
	symbolToken
	responseToken // the dot that stands for the response in an update
)

type token struct {
	kind       tokenKind
	text       string      // as written
	value      frame.Value // a literal's value, or the name inside backticks
	start, end int         // in bytes
}

// is reports whether t is one of the symbols.
func (t token) is(symbols ...string) bool {
	return t.kind == symbolToken && slices.Contains(symbols, t.text)
}

var (
	symbolPattern = regexp.MustCompile(`^(\*\*|//|\|\||%in%|[=!<>]=|[-+*/%^&|~<>=:.,()\[\]])`)
	numberPattern = regexp.MustCompile(`^(0[xXoObB][0-9a-fA-F_]+|(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][-+]?\d+)?)`)
)

// scan splits code into tokens, the last of which is an endToken.
func scan(code string) ([]token, error) {
	var tokens []token
	rest := code
	for {
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		t, err := scanToken(rest)
		t.start = len(code) - len(rest)
		t.end = t.start + len(t.text)
		if err != nil {
			return nil, &diag.Error{Origin: diag.Origin{Code: code, Start: t.start, End: t.end}, Err: err}
		}
		tokens = append(tokens, t)
		if t.kind == endToken {
			return tokens, nil
		}
		rest = code[t.end:]
	}
}

// scanToken reads the token that rest starts with. With an error, the token's
// text is what to underline.
func scanToken(rest string) (token, error) {
	first, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return token{kind: endToken}, nil
	case spell.StartsName(first):
		return scanName(rest), nil
	case first == '`':
		return scanQuotedName(rest)
	case first == '\'' || first == '"':
		return scanString(rest)
	}
	if text := numberPattern.FindString(rest); text != "" {
		value, err := parseNumber(text)
		return token{kind: numberToken, text: text, value: value}, err
	}
	if strings.HasPrefix(rest, "%/%") {
		return token{text: "%/%"}, errors.New("the %/% of R is written //")
	}
	if text := symbolPattern.FindString(rest); text != "" {
		return token{kind: symbolToken, text: text}, nil
	}
	remedy, known := strayCharacters[first]
	if !known {
		remedy = "put a column name that has it in backticks"
	}
	return token{text: rest[:size]}, fmt.Errorf("%q is not part of the formula language; %s", first, remedy)
}

// scanName reads a bare name. It may have dots, as R's names do, except that
// the dot after numpy's prefix is a token of its own.
func scanName(rest string) token {
	after := strings.TrimLeftFunc(rest, func(r rune) bool { return r == '.' || spell.ContinuesName(r) })
	name := rest[:len(rest)-len(after)]
	if prefix, _, _ := strings.Cut(name, "."); isNumpy(prefix) {
		name = prefix
	}
	return token{kind: nameToken, text: name}
}

func isNumpy(name string) bool { return name == "np" || name == "numpy" }

// parseNumber reads a number in Python's notation. It is an integer if it is written as one.
func parseNumber(text string) (frame.Value, error) {
	digits := strings.ReplaceAll(text, "_", "")
	base := 10
	if len(digits) > 1 && strings.ContainsRune("xXoObB", rune(digits[1])) {
		base = 0 // The prefix gives the base.
	}
	if i, err := strconv.ParseInt(digits, base, 64); err == nil {
		return frame.Int(i), nil
	}
	f, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return frame.Value{}, errors.New("this number is malformed or too large")
	}
	return frame.Float(f), nil
}

// scanQuotedName reads a name in backticks, within which a backtick is doubled.
func scanQuotedName(rest string) (token, error) {
	for i := 1; i < len(rest); i++ {
		switch {
		case strings.HasPrefix(rest[i:], "``"):
			i++
		case rest[i] == '`':
			name := strings.ReplaceAll(rest[1:i], "``", "`")
			return token{kind: quotedToken, text: rest[:i+1], value: frame.Text(name)}, nil
		}
	}
	return token{text: rest}, errors.New("this backtick is not closed")
}

// scanString reads a string with Python's escapes. An unknown escape stays as it is.
func scanString(rest string) (token, error) {
	quote := rest[0]
	var value strings.Builder
	for i := 1; i < len(rest); i++ {
		switch {
		case rest[i] == quote:
			return token{kind: stringToken, text: rest[:i+1], value: frame.Text(value.String())}, nil
		case strings.HasPrefix(rest[i:], `\'`) || strings.HasPrefix(rest[i:], `\"`):
			i++
		case rest[i] == '\\':
			if r, _, tail, err := strconv.UnquoteChar(rest[i:], 0); err == nil {
				value.WriteRune(r)
				i = len(rest) - len(tail) - 1
				continue
			}
		}
		value.WriteByte(rest[i])
	}
	return token{text: rest}, errors.New("this string is not closed")
}

// label joins tokens with the spacing that patsy gives the name of a factor:
// a space on each side of a binary operator but ":", one before ~, and one after a comma.
func label(tokens []token) string {
	var b strings.Builder
	spaceDue := false  // whether the last token wants a space after it
	operandDue := true // whether a + or - here would be a sign
	for _, t := range tokens {
		isOperator := t.kind == symbolToken && !t.is("(", ")", "[", "]", ",", ".", "=")
		isSign := operandDue && t.is("+", "-")
		spaced := isOperator && !isSign && !t.is(":")
		if spaced || spaceDue {
			b.WriteByte(' ')
		}
		b.WriteString(t.text)
		spaceDue = spaced && !t.is("~") || t.is(",")
		operandDue = isOperator || t.is("(", "[", ",", "=")
	}
	return b.String()
}
