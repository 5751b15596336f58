package modelcols

import (
	"math"
	"slices"
)

// filler holds the products and patterns of one matrix for the rows of a block.
type filler struct {
	plan     *matrixPlan
	ones     []float64
	products [][]float64
	every    cells // the pattern of no factors
	patterns []cells
	scratch  []float64
}

// cells lists the non-zero cells of a pattern, by row.
type cells struct {
	rows, columns []int32
	values        []float64 // unless unit
	unit          bool      // every value is 1
}

// prepare computes what the writes of m need for the rows now in b, less the
// patterns that have slots in skip.
func (b *block) prepare(m *matrixPlan, skip [][]slot) *filler {
	f := b.fillers[m]
	if f == nil {
		f = newFiller(m, b.room)
		b.fillers[m] = f
	}
	f.ones, f.every.rows, f.every.columns = f.ones[:b.rows], f.every.rows[:b.rows], f.every.columns[:b.rows]
	for i, p := range m.products {
		column := b.values[p.factor].Numbers[p.column]
		if p.earlier == none {
			f.products[i] = column
			continue
		}
		dst, earlier := f.products[i][:len(column)], f.products[p.earlier][:len(column)]
		for row, v := range column {
			dst[row] = earlier[row] * v
		}
		f.products[i] = dst
	}
	for i := range m.patterns {
		p := &m.patterns[i]
		switch earlier, codes := f.pattern(p.earlier), b.values[p.factor].Codes; {
		case skip != nil && skip[i] != nil:
		case !earlier.unit || p.contrast.indicator == nil:
			f.patterns[i].multiply(earlier, codes, p.contrast, int32(p.stride))
		case p.earlier == none:
			f.patterns[i].indicateFirst(codes, p.contrast.indicator, int32(p.stride))
		default:
			f.patterns[i].indicate(earlier, codes, p.contrast.indicator, int32(p.stride))
		}
	}
	return f
}

func newFiller(m *matrixPlan, room int) *filler {
	f := &filler{
		plan: m, ones: slices.Repeat([]float64{1}, room), products: make([][]float64, len(m.products)),
		every: cells{rows: make([]int32, room), columns: make([]int32, room), unit: true}, patterns: make([]cells, len(m.patterns)),
	}
	for row := range f.every.rows {
		f.every.rows[row] = int32(row)
	}
	for i, p := range m.products {
		if p.earlier != none {
			f.products[i] = make([]float64, room)
		}
	}
	for i := range f.patterns {
		f.patterns[i] = cells{rows: make([]int32, room), columns: make([]int32, room)}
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

// indicate is multiply where every value is 1. It has no branch on the level,
// which the processor could not predict.
func (c *cells) indicate(earlier *cells, codes, indicator []int32, stride int32) {
	n := len(earlier.rows)
	rows, columns, earlierColumns := c.rows[:n], c.columns[:n], earlier.columns[:n]
	kept := 0
	for i, row := range earlier.rows {
		j := indicator[codes[row]+codeShift]
		rows[kept], columns[kept] = row, earlierColumns[i]+j*stride
		kept += int(uint32(^j) >> 31)
	}
	c.rows, c.columns, c.unit = rows[:kept], columns[:kept], true
}

// indicateFirst is indicate for a pattern's first factor.
func (c *cells) indicateFirst(codes, indicator []int32, stride int32) {
	rows, columns := c.rows[:len(codes)], c.columns[:len(codes)]
	kept := 0
	for row, code := range codes {
		j := indicator[int(code)+codeShift]
		rows[kept], columns[kept] = int32(row), j*stride
		kept += int(uint32(^j) >> 31)
	}
	c.rows, c.columns, c.unit = rows[:kept], columns[:kept], true
}

// multiply sets c to the earlier pattern times the contrasts of each row's level.
func (c *cells) multiply(earlier *cells, codes []int32, m *contrast, stride int32) {
	rows, columns, values := c.rows[:0], c.columns[:0], c.values[:0]
	for i, row := range earlier.rows {
		level, column, v := codes[row]+codeShift, earlier.columns[i], 1.0
		if !earlier.unit {
			v = earlier.values[i]
		}
		if m.indicator != nil {
			if j := m.indicator[level]; j >= 0 {
				rows, columns, values = append(rows, row), append(columns, column+j*stride), append(values, v)
			}
			continue
		}
		for at := m.starts[level]; at < m.starts[level+1]; at++ {
			rows, columns, values = append(rows, row), append(columns, column+m.columns[at]*stride), append(values, v*m.values[at])
		}
	}
	*c = cells{rows: rows, columns: columns, values: values}
}

// fillDense writes the block's rows of m into dst, which is row-major and all zero.
func fillDense[T float64 | float32](dst []T, b *block, m *matrixPlan) {
	if b.rows == 0 {
		return
	}
	f, width := b.prepare(m, m.direct), m.width
	for _, w := range m.writes {
		out, numbers := dst[w.column:], f.product(w.product)
		switch c := f.pattern(w.pattern); {
		case w.pattern == none:
			writeColumn(out, width, numbers)
		case m.direct[w.pattern] != nil:
			writeLevels(out, width, numbers, b.values[m.patterns[w.pattern].factor].Codes, m.direct[w.pattern])
		case c.unit:
			writeIndicated(out, width, numbers, c.rows, c.columns)
		default:
			writeScaled(out, width, numbers, c)
		}
	}
	b.eachGap(m, func(row int, s *subterm) {
		for j := s.Start; j < s.End; j++ {
			dst[row*width+j] = T(math.NaN())
		}
	})
}

// The loops are kept out of line, where their variables fit in registers.

//go:noinline
func writeColumn[T float64 | float32](out []T, width int, numbers []float64) {
	at := 0
	for _, v := range numbers {
		out[at] = T(v)
		at += width
	}
}

//go:noinline
func writeIndicated[T float64 | float32](out []T, width int, numbers []float64, rows, columns []int32) {
	columns = columns[:len(rows)]
	for i, row := range rows {
		out[int(row)*width+int(columns[i])] = T(numbers[row])
	}
}

//go:noinline
func writeScaled[T float64 | float32](out []T, width int, numbers []float64, c *cells) {
	columns, values := c.columns[:len(c.rows)], c.values[:len(c.rows)]
	for i, row := range c.rows {
		out[int(row)*width+int(columns[i])] = T(numbers[row] * values[i])
	}
}

//go:noinline
func writeLevels[T float64 | float32](out []T, width int, numbers []float64, codes []int32, slots []slot) {
	at := 0
	for row, v := range numbers[:len(codes)] {
		s := &slots[int(codes[row])+codeShift]
		out[at+s.column] = T(math.Float64frombits(math.Float64bits(v) & s.mask))
		at += width
	}
}
