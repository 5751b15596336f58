package apply

import (
	"fmt"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/term"
)

// Layout maps the terms of one matrix to its columns and back. It is immutable.
type Layout struct {
	convention term.Convention
	terms      []term.Term
	starts     []int // of each term's columns, and then the width

	// Names are rendered on first use, since a large design may never need them.
	names     func() nameList
	termNames func() nameList
	byKey     func() map[string]int // the index of each term
}

// Span is the columns from Start up to but not including End.
type Span struct{ Start, End int }

// Column describes one column as the product of a column of each factor.
type Column struct {
	Term    int             // index into [Layout.Terms]
	Factors []term.Concrete // none for the intercept
	Indexes []int           // for each factor, the column of its contrast matrix or basis
}

func newLayout(terms []term.Term, convention term.Convention) (*Layout, error) {
	if _, err := term.Width(term.Sum(terms...)); err != nil {
		return nil, err
	}
	l := &Layout{convention: convention, terms: terms, starts: make([]int, len(terms)+1)}
	for i, t := range terms {
		width, _ := term.Width(t)
		l.starts[i+1] = l.starts[i] + width
	}
	l.names = sync.OnceValue(func() nameList {
		names := make([]string, 0, l.Width())
		for _, t := range terms {
			own, _ := convention.CoefNames(t) // Width has vouched for t
			names = append(names, own...)
		}
		return newNameList(names)
	})
	l.termNames = sync.OnceValue(func() nameList {
		names := make([]string, len(terms))
		for i, t := range terms {
			names[i] = convention.TermName(t)
		}
		return newNameList(names)
	})
	l.byKey = sync.OnceValue(func() map[string]int {
		index := make(map[string]int, len(terms))
		for i, t := range terms {
			index[term.Key(t)] = i
		}
		return index
	})
	return l, nil
}

// NewLayout returns the layout of a plain matrix, each of whose named columns
// is a term of its own.
func NewLayout(names ...string) (*Layout, error) {
	terms := make([]term.Term, len(names))
	seen := make(map[string]bool)
	for i, name := range names {
		if seen[name] {
			return nil, fmt.Errorf("duplicate column name %q", name)
		}
		seen[name] = true
		terms[i], _ = term.NewContinuous(term.Var(name), 1)
	}
	return newLayout(terms, term.Patsy)
}

// nameList is a list of distinct names.
type nameList struct {
	names []string
	index map[string]int
}

// newNameList numbers repeats, which odd names of variables or levels can cause.
func newNameList(names []string) nameList {
	index := make(map[string]int, len(names))
	for i, name := range slices.Backward(names) {
		index[name] = i // the first of each name stays
	}
	repeats := make(map[string]int)
	for i, name := range names {
		if index[name] == i {
			continue
		}
		for taken := true; taken; _, taken = index[names[i]] {
			repeats[name]++
			names[i] = name + " #" + strconv.Itoa(repeats[name]+1)
		}
		index[names[i]] = i
	}
	return nameList{names: names, index: index}
}

// Width returns the number of columns.
func (l *Layout) Width() int { return l.starts[len(l.terms)] }

// Names returns the columns' names, which are distinct.
func (l *Layout) Names() []string { return slices.Clone(l.names().names) }

// Index returns the position of the named column.
func (l *Layout) Index(name string) (int, error) {
	if j, found := l.names().index[name]; found {
		return j, nil
	}
	return 0, diag.Unknown("column", name, l.names().names)
}

// Terms returns the coded terms, in the order of their columns. The
// [term.Subterms] of each say how its factors are coded.
func (l *Layout) Terms() []term.Term { return slices.Clone(l.terms) }

// TermNames returns the names of [Layout.Terms], which are distinct.
func (l *Layout) TermNames() []string { return slices.Clone(l.termNames().names) }

// Span returns the columns of a term, which need not be concrete.
func (l *Layout) Span(t term.Term) (Span, error) {
	i, err := l.termIndex(t)
	if err != nil {
		return Span{}, err
	}
	return Span{l.starts[i], l.starts[i+1]}, nil
}

// termIndex returns the position of t among the terms.
func (l *Layout) termIndex(t term.Term) (int, error) {
	if err := term.Err(t); err != nil {
		return 0, err
	}
	if terms := term.Terms(t); len(terms) == 1 && !makesNoColumns(terms[0]) {
		i, found := l.byKey()[term.Key(terms[0])]
		if !found {
			i, found = l.byKey()[term.Key(l.withOwnFactors(terms[0]))]
		}
		if found {
			return i, nil
		}
	}
	return 0, diag.Unknown("term", l.convention.TermName(t), l.termNames().names)
}

// withOwnFactors returns t with each call or view replaced by the layout's
// factor of that name. A file of version 1 may keep no more of it than that.
func (l *Layout) withOwnFactors(t term.Term) term.Term {
	own := l.Factors()
	return term.Interact(mapTerms(term.Factors(t), func(factor term.Term) term.Term {
		for _, candidate := range own {
			if term.Name(candidate) == term.Name(factor) && isVariable(candidate) == isVariable(factor) {
				return candidate
			}
		}
		return factor
	})...)
}

func isVariable(factor term.Term) bool { return term.Equal(factor, term.Var(term.Name(factor))) }

// Find returns the columns of the term with the given name or, if there is
// none, the column with that name.
func (l *Layout) Find(name string) (Span, error) {
	if i, found := l.termNames().index[name]; found {
		return Span{l.starts[i], l.starts[i+1]}, nil
	}
	if j, found := l.names().index[name]; found {
		return Span{j, j + 1}, nil
	}
	return Span{}, diag.Unknown("term or column", name, slices.Concat(l.termNames().names, l.names().names))
}

// Assign returns, for each column, the index of its term.
func (l *Layout) Assign() []int {
	assign := make([]int, 0, l.Width())
	for i := range l.terms {
		for range l.starts[i+1] - l.starts[i] {
			assign = append(assign, i)
		}
	}
	return assign
}

// Column describes column j, which must be in [0, Width).
func (l *Layout) Column(j int) Column {
	c := Column{Term: sort.SearchInts(l.starts, j+1) - 1}
	j -= l.starts[c.Term]
	for _, subterm := range term.Subterms(l.terms[c.Term]) {
		if width, _ := term.Width(subterm); j >= width {
			j -= width
			continue
		}
		c.Factors = concreteFactors(subterm)
		for _, factor := range c.Factors {
			c.Indexes = append(c.Indexes, j%factor.Width())
			j /= factor.Width()
		}
		break
	}
	return c
}

// Factors returns the distinct factors of the terms, the categorical ones in reduced rank.
func (l *Layout) Factors() []term.Concrete { return reducedFactors(term.Sum(l.terms...)) }

// String describes the terms, as in "1 + a + a:x".
func (l *Layout) String() string {
	names := l.TermNames()
	for i, t := range l.terms {
		factors := term.Factors(t)
		if len(factors) == 0 {
			names[i] = "1"
		} else if slices.ContainsFunc(factors, isArithmetic) {
			names[i] = l.convention.TermName(term.Interact(mapTerms(factors, parenthesized)...))
		}
	}
	return strings.Join(names, " + ")
}

func isArithmetic(factor term.Term) bool { return spell.HasOperator(term.Name(factor)) }

func parenthesized(factor term.Term) term.Term { return term.Var(spell.Enclosed(term.Name(factor))) }

func concreteFactors(t term.Term) []term.Concrete {
	var factors []term.Concrete
	for _, factor := range term.Factors(t) {
		factors = append(factors, factor.(term.Concrete))
	}
	return factors
}

// reducedFactors returns the distinct factors of t, the categorical ones in reduced rank.
func reducedFactors(t term.Term) []term.Concrete {
	factors := concreteFactors(t)
	for i, factor := range factors {
		if categorical, ok := factor.(term.CategoricalTerm); ok {
			factors[i] = categorical.WithRank(term.Reduced)
		}
	}
	return factors
}
