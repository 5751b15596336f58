//go:build !purego

package modelcols

import (
	"slices"

	"github.com/termwise/termwise/internal/machine/simd"
)

// fillByStripes is fillDense, if stripes suit the block. It reports whether they do.
func fillByStripes(dst []float64, b *block, m *matrixPlan) bool {
	// A small block would not repay making the tables.
	const fewestRows, fewestCells = 16, 1 << 11
	if !simd.AVX2 || b.rows < fewestRows || len(dst) < fewestCells || b.incomplete {
		return false
	}
	s := m.striping()
	if s == nil || !s.hasRowsFor(b) {
		return false
	}
	f := b.prepareProducts(m)
	numbered := f.numberCombinations(s)
	dst = dst[:b.rows*m.width]

	// A stripe of wide rows jumps through memory, so the processor cannot fetch
	// ahead of it. Clearing the rows first is the quickest way to get them into the cache.
	const wide = 16
	if m.width >= wide && len(s.stripes) > 1 {
		clear(dst)
	}
	for _, st := range s.stripes {
		out := dst[st.column:]
		numbers := f.product(st.product)[:b.rows]
		switch {
		case st.combination == none:
			writeColumn(out, m.width, numbers)
		case st.product == none:
			copyRows(out, m.width, st.table, st.width, numbered[st.combination])
		default:
			scaleRows(out, m.width, st.table, st.width, numbered[st.combination], numbers)
		}
	}
	return true
}

// hasRowsFor reports whether every code of a block is a level's. The kernels do not
// check, and a caller may have written into a factor's codes since it was made.
func (s *striping) hasRowsFor(b *block) bool {
	return !slices.ContainsFunc(s.combinations, func(c combination) bool {
		return largestCode(b.values[c.factor].Codes[:b.rows]) >= uint32(c.levels)
	})
}

// numberCombinations returns the number of each combination in each row of the block.
func (f *filler) numberCombinations(s *striping) [][]int32 {
	if f.numbered == nil {
		f.numbered = make([][]int32, len(s.combinations))
	}
	rows := f.block.rows
	for i, c := range s.combinations {
		codes := f.block.values[c.factor].Codes[:rows]
		if c.earlier == none {
			f.numbered[i] = codes
			continue
		}
		f.numbered[i] = slices.Grow(f.numbered[i][:0], rows)[:rows]
		combineCodes(f.numbered[i], f.numbered[c.earlier], int32(c.levels), codes)
	}
	return f.numbered
}

// copyRows sets the first width cells of each row of out, whose rows are stride
// apart. Row i gets row chosen[i] of the table. There must be at least one row.
//
//go:noescape
func copyRows(out []float64, stride int, table []float64, width int, chosen []int32)

// scaleRows is copyRows with row i times numbers[i]. A zero in the table stays
// zero, even where the number is negative or infinite.
//
//go:noescape
func scaleRows(out []float64, stride int, table []float64, width int, chosen []int32, numbers []float64)

// combineCodes sets dst to earlier times levels, plus codes.
//
//go:noescape
func combineCodes(dst, earlier []int32, levels int32, codes []int32)

// largestCode takes a negative code for a huge one. There must be at least 8 codes.
//
//go:noescape
func largestCode(codes []int32) uint32
