package modelcols

import "slices"

// filler holds the products and patterns of one matrix for the rows of a block.
type filler struct {
	plan     *matrixPlan
	block    *block
	ones     []float64 // the empty product
	products [][]float64
	every    cells // the pattern of no factors
	patterns []cells
	numbered [][]int32 // by combination of the stripes
	scratch  []float64
}

// cells lists the non-zero cells of a pattern, by row.
type cells struct {
	rows, columns []int32
	values        []float64 // unless unit
	unit          bool      // every value is 1
}

// everyRow returns the pattern of no factors: a 1 in the first column of each row.
func everyRow(rows int) cells {
	c := cells{rows: make([]int32, rows), columns: make([]int32, rows), unit: true}
	for row := range c.rows {
		c.rows[row] = int32(row)
	}
	return c
}

func (c *cells) value(i int) float64 {
	if c.unit {
		return 1
	}
	return c.values[i]
}

// prepare computes what the writes of m need for the rows now in b, less the
// patterns that have slots in skip.
func (b *block) prepare(m *matrixPlan, skip [][]slot) *filler {
	f := b.prepareProducts(m)
	for i := range m.patterns {
		if skip == nil || skip[i] == nil {
			f.listCells(i)
		}
	}
	return f
}

// prepareProducts is prepare without the patterns.
func (b *block) prepareProducts(m *matrixPlan) *filler {
	if b.fillers[m.number] == nil {
		b.fillers[m.number] = newFiller(m, b)
	}
	f := b.fillers[m.number]
	f.ones = f.ones[:b.rows]
	f.every.rows = f.every.rows[:b.rows]
	f.every.columns = f.every.columns[:b.rows]
	f.multiplyNumbers()
	return f
}

func newFiller(m *matrixPlan, b *block) *filler {
	f := &filler{
		plan:     m,
		block:    b,
		ones:     slices.Repeat([]float64{1}, b.room),
		products: make([][]float64, len(m.products)),
		every:    everyRow(b.room),
		patterns: make([]cells, len(m.patterns)),
	}
	for i, p := range m.products {
		if p.earlier != none {
			f.products[i] = make([]float64, b.room)
		}
	}
	for i := range f.patterns {
		f.patterns[i] = cells{rows: make([]int32, b.room), columns: make([]int32, b.room)}
	}
	return f
}

func (f *filler) product(i int) []float64 {
	if i == none {
		return f.ones
	}
	return f.products[i]
}

func (f *filler) pattern(i int) *cells {
	if i == none {
		return &f.every
	}
	return &f.patterns[i]
}

// multiplyNumbers computes every product.
func (f *filler) multiplyNumbers() {
	for i, p := range f.plan.products {
		column := f.block.values[p.factor].Numbers[p.column]
		if p.earlier == none {
			f.products[i] = column
			continue
		}
		dst := f.products[i][:len(column)]
		earlier := f.products[p.earlier][:len(column)]
		for row, v := range column {
			dst[row] = earlier[row] * v
		}
		f.products[i] = dst
	}
}

// listCells computes pattern i.
func (f *filler) listCells(i int) {
	p := &f.plan.patterns[i]
	earlier := f.pattern(p.earlier)
	codes := f.block.values[p.factor].Codes
	switch {
	case !earlier.unit || p.contrast.indicator == nil:
		f.patterns[i].multiply(earlier, codes, p.contrast, int32(p.stride))
	case p.earlier == none:
		f.patterns[i].indicateFirst(codes, p.contrast.indicator, int32(p.stride))
	default:
		f.patterns[i].indicate(earlier, codes, p.contrast.indicator, int32(p.stride))
	}
}

// multiply sets c to the earlier pattern times the contrasts of each row's level.
func (c *cells) multiply(earlier *cells, codes []int32, m *contrast, stride int32) {
	rows, columns, values := c.rows[:0], c.columns[:0], c.values[:0]
	for i, row := range earlier.rows {
		level := codes[row] + codeShift
		column := earlier.columns[i]
		v := earlier.value(i)
		if m.indicator != nil {
			if j := m.indicator[level]; j >= 0 {
				rows = append(rows, row)
				columns = append(columns, column+j*stride)
				values = append(values, v)
			}
			continue
		}
		for at := m.starts[level]; at < m.starts[level+1]; at++ {
			rows = append(rows, row)
			columns = append(columns, column+m.columns[at]*stride)
			values = append(values, v*m.values[at])
		}
	}
	*c = cells{rows: rows, columns: columns, values: values}
}

// indicate is multiply where every value is 1. It has no branch on the level,
// which the processor could not predict: it writes a cell for every row, and
// the next overwrites it if the level has no column.
func (c *cells) indicate(earlier *cells, codes, indicator []int32, stride int32) {
	n := len(earlier.rows)
	rows, columns := c.rows[:n], c.columns[:n]
	earlierColumns := earlier.columns[:n]
	kept := 0
	for i, row := range earlier.rows {
		j := indicator[codes[row]+codeShift]
		rows[kept] = row
		columns[kept] = earlierColumns[i] + j*stride
		kept += oneUnlessNegative(j)
	}
	c.keepUnit(kept)
}

// indicateFirst is indicate for a pattern's first factor.
func (c *cells) indicateFirst(codes, indicator []int32, stride int32) {
	rows, columns := c.rows[:len(codes)], c.columns[:len(codes)]
	kept := 0
	for row, code := range codes {
		j := indicator[int(code)+codeShift]
		rows[kept] = int32(row)
		columns[kept] = j * stride
		kept += oneUnlessNegative(j)
	}
	c.keepUnit(kept)
}

func oneUnlessNegative(j int32) int { return int(uint32(^j) >> 31) }

// keepUnit keeps the first n cells, and makes each of them 1.
func (c *cells) keepUnit(n int) {
	c.rows = c.rows[:n]
	c.columns = c.columns[:n]
	c.unit = true
}
