package modelcols

import (
	"math"
	"sync"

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
	number   int // among the plan's matrices
	width    int
	products []product
	patterns []pattern
	direct   [][]slot         // by pattern and level, where dense output can write straight from the codes
	striping func() *striping // made when it is first needed
	selection
}

// selection is some of a matrix's subterms, and the writes that fill them.
type selection struct {
	subterms []*subterm
	writes   []write
	inOrder  bool // whether the writes give each complete row's cells from left to right
}

// none is the empty product, the pattern of no factors, or no factor.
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
type write struct {
	column, product, pattern int
	subterm                  *subterm
}

// subterm is the columns that a missing factor makes NaN.
type subterm struct {
	apply.Span
	factors []int
}

// contrast is a contrast matrix, indexed by a level's code plus codeShift so
// that the codes for missing and unseen values have empty rows.
type contrast struct {
	levels, width int

	// If no row has more than a single 1, indicator has its column, or -1.
	indicator []int32

	// Otherwise the matrix is in compressed rows.
	starts  []int32
	columns []int32
	values  []float64

	// The cells of a row that are not zero.
	mostCells int
	meanCells float64
}

const codeShift = 2 // the codes start at distinct.Unseen, which is -2

func compileContrast(m *contrasts.Matrix) *contrast {
	levels, width := m.Dims()
	c := &contrast{levels: levels, width: width, starts: make([]int32, codeShift+1, codeShift+levels+1)}
	allOnes := true
	add := func(_, j int, v float64) {
		c.columns = append(c.columns, int32(j))
		c.values = append(c.values, v)
		allOnes = allOnes && v == 1
	}
	for level := range levels {
		before := len(c.values)
		m.DoRowNonZero(level, add)
		c.starts = append(c.starts, int32(len(c.values)))
		c.mostCells = max(c.mostCells, len(c.values)-before)
	}
	c.meanCells = float64(len(c.values)) / float64(levels)
	if allOnes && c.mostCells <= 1 {
		return c.asIndicator()
	}
	return c
}

func (c *contrast) asIndicator() *contrast {
	indicator := make([]int32, len(c.starts)-1)
	for row := range indicator {
		indicator[row] = -1
		if c.starts[row] < c.starts[row+1] {
			indicator[row] = c.columns[c.starts[row]]
		}
	}
	return &contrast{levels: c.levels, width: c.width, indicator: indicator, mostCells: c.mostCells, meanCells: c.meanCells}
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
		matrixPlan:   &matrixPlan{design: design, layout: layout, selection: selection{inOrder: true}},
		factorIndex:  factorIndex,
		productIndex: make(map[product]int),
		patternIndex: make(map[pattern]int),
		contrasts:    make(map[*contrasts.Matrix]*contrast),
	}
	for _, t := range layout.Terms() {
		for _, s := range term.Subterms(t) {
			if width, _ := term.Width(s); width > 0 {
				c.addSubterm(term.Factors(s))
			}
		}
	}
	m := c.matrixPlan
	m.findDirect()
	m.striping = sync.OnceValue(func() *striping { return newStriping(m) })
	return m
}

// addSubterm plans the next columns. The leftmost factor varies fastest, so
// each factor's columns are as far apart as the earlier ones are wide together.
func (c *matrixCompiler) addSubterm(factors []term.Term) {
	s := &subterm{Span: apply.Span{Start: c.width}}
	writes := []write{{column: c.width, product: none}}
	cells := none
	stride := 1
	for _, t := range factors {
		f := c.factorIndex[term.Key(t)]
		s.factors = append(s.factors, f)
		switch t := t.(type) {
		case term.CategoricalTerm:
			contrast := c.contrast(t.Contrast())
			cells = intern(&c.patterns, c.patternIndex, pattern{earlier: cells, factor: f, stride: stride, contrast: contrast})
			// Several cells in a row interleave with those of the other factors.
			c.inOrder = c.inOrder && (contrast.mostCells <= 1 || len(factors) == 1)
		case term.ContinuousTerm:
			writes = c.timesColumns(writes, f, t.Width(), stride)
		}
		stride *= t.(term.Concrete).Width()
	}
	for _, w := range writes {
		w.pattern = cells
		w.subterm = s
		c.writes = append(c.writes, w)
	}
	c.width += stride
	s.End = c.width
	c.subterms = append(c.subterms, s)
}

func (c *matrixCompiler) contrast(m *contrasts.Matrix) *contrast {
	if c.contrasts[m] == nil {
		c.contrasts[m] = compileContrast(m)
	}
	return c.contrasts[m]
}

// timesColumns returns a write for each earlier one and each column of a continuous factor.
func (c *matrixCompiler) timesColumns(earlier []write, factor, width, stride int) []write {
	var writes []write
	for j := range width {
		for _, w := range earlier {
			longer := intern(&c.products, c.productIndex, product{earlier: w.product, factor: factor, column: j})
			writes = append(writes, write{column: w.column + j*stride, product: longer})
		}
	}
	return writes
}

// intern returns the position of item in list, appending it if it is new.
func intern[T comparable](list *[]T, index map[T]int, item T) int {
	i, known := index[item]
	if !known {
		i = len(*list)
		index[item] = i
		*list = append(*list, item)
	}
	return i
}

// findDirect picks the patterns that are not worth listing, since one write
// uses them and no longer pattern does.
func (m *matrixPlan) findDirect() {
	extended := make(map[int]bool)
	for _, p := range m.patterns {
		extended[p.earlier] = true
	}
	uses := make(map[int]int)
	for _, w := range m.writes {
		uses[w.pattern]++
	}
	m.direct = make([][]slot, len(m.patterns))
	for i, p := range m.patterns {
		if uses[i] == 1 && !extended[i] {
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

// slots returns a slot for each level, if p is the indicators of one factor with few levels.
func (p pattern) slots() []slot {
	const cacheable = 1 << 10
	if p.earlier != none || p.contrast.indicator == nil || len(p.contrast.indicator) > cacheable {
		return nil
	}
	slots := make([]slot, len(p.contrast.indicator))
	for level, j := range p.contrast.indicator {
		if j >= 0 {
			slots[level] = slot{column: int(j) * p.stride, mask: math.MaxUint64}
		}
	}
	return slots
}

// shape returns the shape of the matrix, with no rows yet.
func (m *matrixPlan) shape() shape { return shape{design: m.design, layout: m.layout} }
