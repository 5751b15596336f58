//go:build !purego

package modelcols

import (
	"slices"

	"github.com/termwise/termwise/internal/machine/simd"
)

// fillByStripes is fillDense, if stripes suit the block. It reports whether they do.
func fillByStripes(dst []float64, b *block, m *matrixPlan) bool {
	// A few rows would not repay making the tables, which have no row for a missing level.
	const fewestRows = 16
	if !simd.AVX2 || b.rows < fewestRows || b.incomplete || m.striping() == nil {
		return false
	}
	s := m.striping()
	f := b.prepareProducts(m)
	numbered := f.numberCombinations(s)
	width := m.width
	// A stripe of wide rows skips about, and would wait for each line of memory
	// that is not in the cache. Clearing brings them in without reading them.
	const wide = 16
	if width >= wide && len(s.stripes) > 1 {
		clear(dst)
	}
	for _, st := range s.stripes {
		out := dst[st.column:]
		ok := true
		switch {
		case st.combination == none:
			writeColumn(out, width, f.product(st.product))
		case st.product == none:
			ok = copyRows(out, width, st.table, st.width, numbered[st.combination])
		default:
			ok = scaleRows(out, width, st.table, st.width, numbered[st.combination], f.product(st.product))
		}
		if !ok { // the caller has written a bad code into a factor, which plain Go will catch
			return false
		}
	}
	return true
}

// numberCombinations returns the number of each combination in each row of the block.
func (f *filler) numberCombinations(s *striping) [][]int32 {
	if f.numbered == nil {
		f.numbered = make([][]int32, len(s.combinations))
	}
	for i, c := range s.combinations {
		codes := f.block.values[c.factor].Codes
		if c.earlier == none {
			f.numbered[i] = codes
			continue
		}
		f.numbered[i] = slices.Grow(f.numbered[i][:0], len(codes))[:len(codes)]
		combineCodes(f.numbered[i], f.numbered[c.earlier], int32(c.levels), codes)
	}
	return f.numbered
}

// copyRows sets the first width cells of each row of out, whose rows are stride
// apart. Row i gets row chosen[i] of the table. There must be at least one row.
// It stops and reports false at a row that the table lacks.
//
//go:noescape
func copyRows(out []float64, stride int, table []float64, width int, chosen []int32) (ok bool)

// scaleRows is copyRows with row i times numbers[i]. A zero in the table stays
// zero, even where the number is negative or infinite.
//
//go:noescape
func scaleRows(out []float64, stride int, table []float64, width int, chosen []int32, numbers []float64) (ok bool)

// combineCodes sets dst to earlier times levels, plus codes.
//
//go:noescape
func combineCodes(dst, earlier []int32, levels int32, codes []int32)
