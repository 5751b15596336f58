package qr

import (
	"slices"
	"sync"
)

const (
	// blockRows is enough rows to hide the fixed cost of a reflector, and few
	// enough that a panel stays in the first-level cache.
	blockRows = 256

	// blockStride separates the columns of a block. It is not a power of two,
	// so that they do not compete for the same cache sets.
	blockStride = blockRows + 8

	badShape = "qr: dimension mismatch"
)

// ones stands in for a scale that is nil. It is never written.
var ones = slices.Repeat([]float64{1}, blockRows)

// A block is column-major scratch space for up to blockRows rows.
type block struct {
	data []float64
	rows int // a multiple of lanes; the padding rows are zero
}

var blocks = sync.Pool{New: func() any { return new(block) }}

// getBlock returns a block of cols columns with arbitrary contents.
func getBlock(cols int) *block {
	b := blocks.Get().(*block)
	if len(b.data) < cols*blockStride {
		b.data = make([]float64, cols*blockStride)
	}
	return b
}

func (b *block) release() { blocks.Put(b) }

// setRows prepares b to be loaded with n rows.
func (b *block) setRows(n int) { b.rows = roundUp(n, lanes) }

// from returns the storage of column j and all that follow.
func (b *block) from(j int) []float64 { return b.data[j*blockStride:] }

// col returns column j, padding included.
func (b *block) col(j int) []float64 { return b.from(j)[:b.rows] }

// load fills p columns, starting at first, with len(scale) scaled rows of the
// row-major x.
func (b *block) load(first, p int, x, scale []float64) {
	if p == 0 {
		return
	}
	n := len(scale)
	whole := n - n%lanes // the rows that fill whole registers
	dst := b.from(first)
	transpose(dst, x, scale[:whole], p)
	if whole == b.rows {
		return
	}
	transposeGo(dst[whole:], x[whole*p:], scale[whole:], p)
	for j := range p {
		clear(b.col(first + j)[n:])
	}
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
