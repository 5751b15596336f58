package spell

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/termwise/termwise/frame"
)

// Literal is a value or a list, and the keyword that it was given, if any.
type Literal struct {
	Keyword string
	Value   frame.Value
	List    []Literal // not nil, if it is a list
}

// Read undoes this package's spelling of a call's parameters, such as
// "3, knots=[1, 2.5], extrapolation='na'".
func Read(parameters string) ([]Literal, error) {
	r := reader{rest: parameters}
	literals := r.literals(0)
	if r.failed || r.rest != "" {
		return nil, fmt.Errorf("cannot read the parameters %.80q", parameters)
	}
	return literals, nil
}

// Numbers returns the items of a list as numbers. It is nil for anything but a list.
func (l Literal) Numbers() []float64 {
	if l.List == nil {
		return nil
	}
	numbers := make([]float64, len(l.List))
	for i, item := range l.List {
		numbers[i] = item.Value.Float()
	}
	return numbers
}

// Values returns the items of a list.
func (l Literal) Values() []frame.Value {
	var values []frame.Value
	for _, item := range l.List {
		values = append(values, item.Value)
	}
	return values
}

// Rows returns a list of lists as a matrix.
func (l Literal) Rows() [][]float64 {
	var rows [][]float64
	for _, item := range l.List {
		rows = append(rows, item.Numbers())
	}
	return rows
}

// Int returns a whole number, and 0 for anything else.
func (l Literal) Int() int {
	i, _ := l.Value.Int()
	return int(i)
}

type reader struct {
	rest   string
	failed bool
}

// take consumes prefix if it comes next.
func (r *reader) take(prefix string) (taken bool) {
	r.rest, taken = strings.CutPrefix(r.rest, prefix)
	return taken
}

// literals = [ literal { ", " literal } ] .
func (r *reader) literals(depth int) []Literal {
	literals := []Literal{}
	more := r.rest != "" && r.rest[0] != ']'
	for more && !r.failed {
		literals = append(literals, r.literal(depth))
		more = r.take(", ")
	}
	return literals
}

// literal = [ keyword "=" ] ( "[" literals "]" | text | word ) .
func (r *reader) literal(depth int) Literal {
	const deepest = 2 // a matrix
	var l Literal
	word := r.word()
	if r.take("=") {
		l.Keyword = word
		word = r.word()
	}
	switch {
	case word != "":
		l.Value = r.value(word)
	case r.take("'"):
		l.Value = frame.Text(r.text())
	case depth < deepest && r.take("["):
		l.List = r.literals(depth + 1)
		r.failed = r.failed || !r.take("]")
	default:
		r.failed = true
	}
	return l
}

func (r *reader) word() string {
	end := strings.IndexAny(r.rest, "=,[]'")
	if end < 0 {
		end = len(r.rest)
	}
	word := r.rest[:end]
	r.rest = r.rest[end:]
	return word
}

func (r *reader) value(word string) frame.Value {
	switch word {
	case "True", "False":
		return frame.Bool(word == "True")
	case "np.nan":
		return frame.Value{}
	case "np.inf":
		return frame.Float(math.Inf(1))
	case "-np.inf":
		return frame.Float(math.Inf(-1))
	}
	if i, err := strconv.ParseInt(word, 10, 64); err == nil {
		return frame.Int(i)
	}
	f, err := strconv.ParseFloat(word, 64)
	r.failed = r.failed || err != nil
	return frame.Float(f)
}

// text reads what follows an opening quote.
func (r *reader) text() string {
	for i := 0; i < len(r.rest); i++ {
		switch r.rest[i] {
		case '\\':
			i++
		case '\'':
			text := unescaper.Replace(r.rest[:i])
			r.rest = r.rest[i+1:]
			return text
		}
	}
	r.failed = true
	return ""
}
