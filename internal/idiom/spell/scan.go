package spell

import (
	"regexp"
	"strings"
)

// This file looks into the text of a factor, without parsing it.

const (
	quotedText = `'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"`
	quotedName = "`(?:[^`]|``)*`"
	word       = `[\pL\pM\p{Nd}_.]+`
)

var (
	quoted = regexp.MustCompile(`(?s)` + quotedText + `|` + quotedName)
	token  = regexp.MustCompile(`(?s)Q\((?:` + quotedText + `)\)|` + quotedText + `|` + quotedName + `|` + word)
)

// Mention is a place in the text of a factor that may name a variable.
type Mention struct {
	Start, End int
	Variable   string
	InQ        bool // written Q('x')
	Alone      bool // it is a whole argument of a call
}

// Mentions returns the names in text that are not those of functions or keywords.
func Mentions(text string) []Mention {
	var mentions []Mention
	for _, span := range token.FindAllStringIndex(text, -1) {
		m := Mention{Start: span[0], End: span[1]}
		before, name, after := text[:m.Start], text[m.Start:m.End], text[m.End:]
		isCallee := strings.HasPrefix(after, "(")
		isKeyword := strings.HasPrefix(after, "=") && !strings.HasPrefix(after, "==")
		switch {
		case name[0] == '`':
			m.Variable = strings.ReplaceAll(name[1:len(name)-1], "``", "`")
		case strings.HasPrefix(name, "Q("):
			m.Variable = unescaper.Replace(name[len("Q('") : len(name)-len("')")])
			m.InQ = true
		case isCallee || isKeyword || !StartsName([]rune(name)[0]):
			continue
		default:
			m.Variable = name
		}
		opens := strings.HasSuffix(before, "(") || strings.HasSuffix(before, ", ")
		closes := strings.HasPrefix(after, ")") || strings.HasPrefix(after, ",")
		m.Alone = opens && closes
		mentions = append(mentions, m)
	}
	return mentions
}

// Enclosed returns the name of a factor in parentheses if it has an operator
// outside any, which could be taken for one of the formula around it.
func Enclosed(name string) string {
	if HasOperator(name) {
		return "(" + name + ")"
	}
	return name
}

// HasOperator reports whether a name has an operator outside brackets and
// quotes, at its start or after a space. So "log-odds" has none.
func HasOperator(name string) bool {
	const operators = "+-*/^%&|~<>=!"
	if !strings.ContainsAny(name, operators) {
		return false
	}
	depth := 0
	previous := ' '
	for _, r := range quoted.ReplaceAllString(name, "_") {
		switch {
		case r == '(' || r == '[':
			depth++
		case r == ')' || r == ']':
			depth--
		case depth == 0 && previous == ' ' && strings.ContainsRune(operators, r):
			return true
		}
		previous = r
	}
	return false
}
