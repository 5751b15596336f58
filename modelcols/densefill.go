package modelcols

import "math"

// fillDense sets every cell of dst, which is row-major, to the block's rows of m.
func fillDense[T float64 | float32](dst []T, b *block, m *matrixPlan) {
	if full, ok := any(dst).([]float64); ok && fillByStripes(full, b, m) {
		return
	}
	if len(m.patterns) > 0 { // otherwise each column has a write that covers every row
		clear(dst)
	}
	switch b.rows {
	case 0:
	case 1:
		writeRow(dst, b.prepare(m, nil))
	default:
		writeRows(dst, b.prepare(m, m.direct))
	}
	b.eachGap(m.subterms, func(row int, s *subterm) {
		for j := s.Start; j < s.End; j++ {
			dst[row*m.width+j] = T(math.NaN())
		}
	})
}

// writeRow is writeRows for a single row, which a call for each write would outweigh.
func writeRow[T float64 | float32](dst []T, f *filler) {
	for i := range f.plan.writes {
		w := &f.plan.writes[i]
		number := f.product(w.product)[0]
		c := f.pattern(w.pattern)
		for k, column := range c.columns {
			v := number
			if !c.unit {
				v *= c.values[k]
			}
			dst[w.column+int(column)] = T(v)
		}
	}
}

// writeRows writes the cells that are not zero.
func writeRows[T float64 | float32](dst []T, f *filler) {
	m := f.plan
	width := m.width
	for _, w := range m.writes {
		out := dst[w.column:]
		numbers := f.product(w.product)
		c := f.pattern(w.pattern)
		switch {
		case w.pattern == none:
			writeColumn(out, width, numbers)
		case m.direct[w.pattern] != nil:
			writeLevels(out, width, numbers, f.block.values[m.patterns[w.pattern].factor].Codes, m.direct[w.pattern])
		case c.unit:
			writeIndicated(out, width, numbers, c.rows, c.columns)
		default:
			writeScaled(out, width, numbers, c)
		}
	}
}

// The loops are kept out of line, where their variables fit in registers. The
// shortest is unrolled, or its speed would depend on where the linker puts it.

//go:noinline
func writeColumn[T float64 | float32](out []T, width int, numbers []float64) {
	at := 0
	for ; len(numbers) >= 4; numbers = numbers[4:] {
		out[at] = T(numbers[0])
		out[at+width] = T(numbers[1])
		out[at+2*width] = T(numbers[2])
		out[at+3*width] = T(numbers[3])
		at += 4 * width
	}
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
