package patsycompat

import (
	"errors"
	"fmt"
	"regexp"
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
	nameToken             // bare
	quotedToken           // a name in backticks
	numberToken
	stringToken
	symbolToken
)

type token struct {
	kind       tokenKind
	text       string      // as written
	value      frame.Value // of a literal, or the name in backticks
	start, end int
}

func (t token) is(symbols ...string) bool {
	for _, symbol := range symbols {
		if t.kind == symbolToken && t.text == symbol {
			return true
		}
	}
	return false
}

var (
	symbolPattern = regexp.MustCompile(`^(\*\*|//|[=!<>]=|[-+*/%^&|~<>=:.,()\[\]])`)
	numberPattern = regexp.MustCompile(`^(0[xXoObB][0-9a-fA-F_]+|(\d[\d_]*\.?[\d_]*|\.\d[\d_]*)([eE][-+]?\d+)?)`)
)

// scan splits code into tokens, the last of which is an endToken.
func scan(code string) ([]token, error) {
	var tokens []token
	for at := 0; ; {
		rest := strings.TrimLeftFunc(code[at:], unicode.IsSpace)
		at = len(code) - len(rest)
		t, err := scanToken(rest)
		t.start, t.end = at, at+len(t.text)
		if err != nil {
			return nil, &diag.Error{Origin: diag.Origin{Code: code, Start: t.start, End: t.end}, Err: err}
		}
		if tokens, at = append(tokens, t), t.end; t.kind == endToken {
			return tokens, nil
		}
	}
}

func scanToken(rest string) (token, error) {
	first, size := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		return token{}, nil
	case spell.StartsName(first):
		after := strings.TrimLeftFunc(rest, spell.ContinuesName)
		return token{kind: nameToken, text: rest[:len(rest)-len(after)]}, nil
	case first == '`':
		return scanQuotedName(rest)
	case first == '\'' || first == '"':
		return scanString(rest)
	}
	if text := numberPattern.FindString(rest); text != "" {
		value, err := parseNumber(text)
		return token{kind: numberToken, text: text, value: value}, err
	}
	if text := symbolPattern.FindString(rest); text != "" {
		return token{kind: symbolToken, text: text}, nil
	}
	return token{text: rest[:size]}, fmt.Errorf("%q is not part of the formula language; put a column name that has it in backticks", first)
}

func parseNumber(text string) (frame.Value, error) {
	digits, base := strings.ReplaceAll(text, "_", ""), 10
	if len(digits) > 1 && strings.ContainsRune("xXoObB", rune(digits[1])) {
		base = 0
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
		if strings.HasPrefix(rest[i:], "``") {
			i++
		} else if rest[i] == '`' {
			return token{kind: quotedToken, text: rest[:i+1], value: frame.Text(strings.ReplaceAll(rest[1:i], "``", "`"))}, nil
		}
	}
	return token{text: rest}, errors.New("this backtick is not closed")
}

// scanString reads a string with Python's escapes. An unknown one stays as it is.
func scanString(rest string) (token, error) {
	var value strings.Builder
	for i := 1; i < len(rest); i++ {
		switch {
		case rest[i] == rest[0]:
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

// label joins tokens with the spacing that patsy gives the name of a factor.
func label(tokens []token) string {
	var b strings.Builder
	spaceWanted, operandDue := false, true
	for _, t := range tokens {
		isOperator := t.kind == symbolToken && !t.is("(", ")", "[", "]", ",", ".", "=")
		spaced := isOperator && !(operandDue && t.is("+", "-"))
		if spaced || spaceWanted {
			b.WriteByte(' ')
		}
		b.WriteString(t.text)
		spaceWanted, operandDue = spaced && !t.is("~") || t.is(","), isOperator || t.is("(", "[", ",", "=")
	}
	return b.String()
}
