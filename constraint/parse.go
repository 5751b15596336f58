package constraint

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/limits"
)

// Parse reads constraints such as "x1 = 2*x2, a[T.b]".
//
// Each is arithmetic, with + - * / and parentheses, that is linear in the
// coefficients. One without "=" is equal to zero, and "x1 = x2 = 3" is two.
// Commas separate them, as do separate strings. A name is written just as it
// is, whatever it contains; where several fit, the longest is taken.
func Parse(names []string, constraints ...string) (*Linear, error) {
	p := newParser(names)
	for _, text := range constraints {
		if len(text) > limits.FormulaBytes {
			return nil, &limits.Error{What: "bytes in a constraint", Limit: limits.FormulaBytes, Remedy: "give it as a matrix"}
		}
		p.text = text
		p.at = 0
		p.list()
		if p.err != nil {
			return nil, p.err
		}
	}
	return assemble(names, p.equations)
}

// parser reads constraints by recursive descent. Each rule of the grammar
// returns the linear expression that it has read.
type parser struct {
	names   []string
	index   map[string]int
	lengths []int // of the names, longest first

	text      string
	at        int // the place in text
	depth     int // of nested operands
	equations []equation
	err       error
}

func newParser(names []string) *parser {
	p := &parser{names: names, index: make(map[string]int, len(names))}
	for j, name := range names {
		p.index[name] = j
		if name != "" {
			p.lengths = append(p.lengths, len(name))
		}
	}
	slices.Sort(p.lengths)
	p.lengths = slices.Compact(p.lengths)
	slices.Reverse(p.lengths)
	return p
}

// fail records the first error, and ends the input so that every loop stops.
func (p *parser) fail(start int, err error) equation {
	if p.err == nil {
		p.err = &diag.Error{Origin: diag.Origin{Code: p.text, Start: start, End: max(p.at, start+1)}, Err: err}
	}
	p.at = len(p.text)
	return constant(0)
}

// rest skips white space, and returns the text that is left.
func (p *parser) rest() string {
	rest := strings.TrimLeftFunc(p.text[p.at:], unicode.IsSpace)
	p.at = len(p.text) - len(rest)
	return rest
}

// take consumes a symbol if it comes next, and reports whether it did.
func (p *parser) take(symbol string) bool {
	found := strings.HasPrefix(p.rest(), symbol)
	if found {
		p.at += len(symbol)
	}
	return found
}

// list = chain { "," chain } .
func (p *parser) list() {
	p.chain()
	for p.take(",") {
		p.chain()
	}
	if p.rest() != "" {
		p.fail(p.at, errors.New("expected an operator, a comma or the end"))
	}
}

// chain = sum { "=" sum } .
func (p *parser) chain() {
	left := p.sum()
	alone := true
	for p.take("==") || p.take("=") {
		right := p.sum()
		p.equations = append(p.equations, left.plus(-1, right))
		left = right
		alone = false
	}
	if alone {
		p.equations = append(p.equations, left)
	}
}

// sum = product { ("+" | "-") product } .
func (p *parser) sum() equation {
	e := p.product()
	for {
		switch {
		case p.take("+"):
			e = e.plus(1, p.product())
		case p.take("-"):
			e = e.plus(-1, p.product())
		default:
			return e
		}
	}
}

// product = operand { ("*" | "/") operand } .
func (p *parser) product() equation {
	p.rest()
	start := p.at
	e := p.operand()
	scale := 1.0 // applied once at the end, so that a long product stays cheap
	for {
		divide := p.take("/")
		if !divide && !p.take("*") {
			return e.times(scale)
		}
		switch right := p.operand(); {
		case len(right.weights) > 0 && (divide || len(e.weights) > 0):
			return p.fail(start, errors.New("this is not linear in the coefficients"))
		case divide && right.constant == 0:
			return p.fail(start, errors.New("division by zero"))
		case divide:
			scale /= right.constant
		case len(right.weights) > 0:
			scale *= e.constant
			e = right
		default:
			scale *= right.constant
		}
	}
}

var number = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)

// operand = name | number | ("+" | "-") operand | "(" sum ")" .
func (p *parser) operand() equation {
	rest := p.rest()
	start := p.at
	p.depth++
	defer func() { p.depth-- }()
	if p.depth > limits.Nesting {
		return p.fail(start, &limits.Error{What: "levels of nesting", Limit: limits.Nesting, Remedy: "use fewer parentheses"})
	}
	digits := number.FindString(rest)
	if name, found := p.name(rest); found && len(name) >= len(digits) {
		p.at += len(name)
		return equation{weights: map[int]float64{p.index[name]: 1}}
	}
	switch {
	case digits != "":
		p.at += len(digits)
		value, _ := strconv.ParseFloat(digits, 64) // an overflow is infinite, and refused later
		return constant(value)
	case p.take("+"):
		return p.operand()
	case p.take("-"):
		return p.operand().times(-1)
	case p.take("("):
		e := p.sum()
		if !p.take(")") {
			return p.fail(start, errors.New("this parenthesis is not closed"))
		}
		return e
	}
	word := unknownName(rest)
	p.at += len(word)
	if word == "" {
		return p.fail(start, errors.New("expected a coefficient or a number"))
	}
	return p.fail(start, diag.Unknown("coefficient", word, p.names))
}

// name returns the longest name that starts rest and is not the start of a longer word.
func (p *parser) name(rest string) (string, bool) {
	for _, n := range p.lengths {
		if n > len(rest) {
			continue
		}
		if _, found := p.index[rest[:n]]; !found {
			continue
		}
		last, _ := utf8.DecodeLastRuneInString(rest[:n])
		next, _ := utf8.DecodeRuneInString(rest[n:])
		goesOn := spell.ContinuesName(last) && spell.ContinuesName(next) || next == '[' || next == ':'
		if !goesOn {
			return rest[:n], true
		}
	}
	return "", false
}

// unknownName guesses how far a misspelt name goes: to an operator outside brackets.
func unknownName(rest string) string {
	depth := 0
	for i, r := range rest {
		switch {
		case r == '(' || r == '[':
			depth++
		case depth > 0 && (r == ')' || r == ']'):
			depth--
		case depth == 0 && strings.ContainsRune("+-*/=,)", r):
			return strings.TrimSpace(rest[:i])
		}
	}
	return strings.TrimSpace(rest)
}

func constant(value float64) equation {
	return equation{weights: map[int]float64{}, constant: value}
}

// times returns scale·e, in new storage.
func (e equation) times(scale float64) equation { return constant(0).plus(scale, e) }

// plus returns e + scale·other, in the storage of e.
func (e equation) plus(scale float64, other equation) equation {
	for j, weight := range other.weights {
		e.weights[j] += scale * weight
	}
	e.constant += scale * other.constant
	return e
}
