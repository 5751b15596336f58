package modelcols

import (
	"math"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/term"
)

// matrixPlan says how to fill one matrix.
//
// A cell of a subterm is a product of numeric columns times a product of
// contrasts. The first is a dense vector. The second is mostly zero, and is
// kept as a pattern: the list of a block's cells where it is not. Both are
// built a factor at a time from a shorter one, so subterms share the work:
// a:A:B and b:A:B use one pattern, which extends that of A.
type matrixPlan struct {
	design   *apply.Design
	layout   *apply.Layout
	width    int
	products []product
	patterns []pattern
	direct   [][]slot // by pattern and level, where dense output can write straight from the codes
	writes   []write
	subterms []subterm
}

// none is the empty product, or the pattern of no factors.
const none = -1

// product is an earlier product times one column of a continuous factor.
type product struct{ earlier, factor, column int }

// pattern is an earlier pattern times the contrasts of a categorical factor,
// whose columns are stride apart in the output.
type pattern struct {
	earlier, factor, stride int
	contrast                *contrast
}

// write puts a product into the cells of a pattern, shifted to start at column.
type write struct{ column, product, pattern, subterm int }

// subterm is the columns that a missing factor makes NaN.
type subterm struct {
	apply.Span
	factors []int
}

// contrast is a contrast matrix, indexed by a level's code plus codeShift so
// that the codes for missing and unseen values have empty rows.
type contrast struct {
	indicator []int32 // if no row has more than a single 1: its column, or -1

	starts  []int32 // otherwise: compressed rows
	columns []int32
	values  []float64
}

const codeShift = 2

func compileContrast(m *contrasts.Matrix) *contrast {
	levels, _ := m.Dims()
	c := &contrast{starts: make([]int32, codeShift+1, levels+codeShift+1), indicator: make([]int32, levels+codeShift)}
	for i := range c.indicator {
		c.indicator[i] = -1
	}
	simple := true
	note := func(level, j int, v float64) {
		simple = simple && v == 1 && c.indicator[level+codeShift] < 0
		c.indicator[level+codeShift] = int32(j)
		c.columns, c.values = append(c.columns, int32(j)), append(c.values, v)
	}
	for level := range levels {
		m.DoRowNonZero(level, note)
		c.starts = append(c.starts, int32(len(c.values)))
	}
	if simple {
		return &contrast{indicator: c.indicator}
	}
	c.indicator = nil
	return c
}

type matrixCompiler struct {
	*matrixPlan
	factorIndex  map[string]int
	productIndex map[product]int
	patternIndex map[pattern]int
	contrasts    map[*contrasts.Matrix]*contrast
}

func compileMatrix(design *apply.Design, layout *apply.Layout, factorIndex map[string]int) *matrixPlan {
	c := matrixCompiler{
		&matrixPlan{design: design, layout: layout}, factorIndex,
		make(map[product]int), make(map[pattern]int), make(map[*contrasts.Matrix]*contrast),
	}
	for _, t := range layout.Terms() {
		for _, s := range term.Subterms(t) {
			if width, _ := term.Width(s); width > 0 {
				c.addSubterm(term.Factors(s))
			}
		}
	}
	c.findDirect()
	return c.matrixPlan
}

// findDirect picks the patterns that are not worth listing, since they are used once.
func (m *matrixPlan) findDirect() {
	uses := make(map[int]int)
	for _, p := range m.patterns {
		uses[p.earlier] += 2 // an extension needs the list
	}
	for _, w := range m.writes {
		uses[w.pattern]++
	}
	m.direct = make([][]slot, len(m.patterns))
	for i, p := range m.patterns {
		if uses[i] == 1 {
			m.direct[i] = p.slots()
		}
	}
}

// slot is where a level's indicator goes. A level that has none masks its
// number to zero, in the first column, so that writing needs no branch.
type slot struct {
	column int
	mask   uint64
}

func (p pattern) slots() []slot {
	const cacheable = 1 << 10
	if p.earlier != none || p.contrast.indicator == nil || len(p.contrast.indicator) > cacheable {
		return nil
	}
	slots := make([]slot, len(p.contrast.indicator))
	for level, j := range p.contrast.indicator {
		if j >= 0 {
			slots[level] = slot{int(j) * p.stride, math.MaxUint64}
		}
	}
	return slots
}

func (c *matrixCompiler) addSubterm(factors []term.Term) {
	s := subterm{Span: apply.Span{Start: c.width}}
	writes, cells, stride := []write{{column: c.width, product: none}}, none, 1
	for _, t := range factors {
		f := c.factorIndex[term.Key(t)]
		s.factors = append(s.factors, f)
		switch t := t.(type) {
		case term.CategoricalTerm:
			if c.contrasts[t.Contrast()] == nil {
				c.contrasts[t.Contrast()] = compileContrast(t.Contrast())
			}
			cells = intern(&c.patterns, c.patternIndex, pattern{cells, f, stride, c.contrasts[t.Contrast()]})
		case term.ContinuousTerm:
			earlier := writes
			writes = nil
			for j := range t.Width() {
				for _, w := range earlier {
					writes = append(writes, write{column: w.column + j*stride, product: intern(&c.products, c.productIndex, product{w.product, f, j})})
				}
			}
		}
		stride *= t.(term.Concrete).Width()
	}
	for _, w := range writes {
		w.pattern, w.subterm = cells, len(c.subterms)
		c.writes = append(c.writes, w)
	}
	c.width += stride
	s.End = c.width
	c.subterms = append(c.subterms, s)
}

func intern[T comparable](list *[]T, index map[T]int, item T) int {
	i, known := index[item]
	if !known {
		i = len(*list)
		index[item], *list = i, append(*list, item)
	}
	return i
}

func (m *matrixPlan) shape(rows int) shape { return shape{m.design, m.layout, rows} }

func (m *matrixPlan) vectors() int { return len(m.products) + len(m.patterns) }
