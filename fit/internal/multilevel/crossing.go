package multilevel

import (
	"slices"

	"github.com/termwise/termwise/fit/internal/vec"
)

// Shape is the size of a grouping.
type Shape struct {
	Groups int
	// Blocks has the widths of its blocks of columns, in order. The effects of
	// one block may be correlated, and different blocks are independent.
	Blocks []int
}

// Width returns the number of effects that one group has.
func (s Shape) Width() (width int) {
	for _, block := range s.Blocks {
		width += block
	}
	return width
}

// pair is a group of one grouping and a group of another.
type pair struct{ A, B int32 }

// crossing is the part of ZᵀWZ in the rows of grouping A and the columns of
// grouping B. It has a small dense block for each pair of groups that share a row.
// If A and B are the same grouping, block g is that of group g with itself.
type crossing struct {
	A, B       int
	Rows, Cols int // of a block
	Pairs      []pair
	Values     []float64

	index map[pair]int32 // into Pairs, made when first needed
}

// newCrossings returns the lower triangle of ZᵀWZ for no rows.
func newCrossings(shapes []Shape) []*crossing {
	var crossings []*crossing
	for a, shape := range shapes {
		for b := range a + 1 {
			c := &crossing{A: a, B: b, Rows: shape.Width(), Cols: shapes[b].Width()}
			if a == b {
				c.Values = make([]float64, shape.Groups*c.Rows*c.Cols)
			}
			crossings = append(crossings, c)
		}
	}
	return crossings
}

func (c *crossing) isDiagonal() bool { return c.A == c.B }

// blocks returns the number of blocks.
func (c *crossing) blocks() int { return len(c.Values) / (c.Rows * c.Cols) }

// pair returns the groups of a block.
func (c *crossing) pair(block int) pair {
	if c.isDiagonal() {
		return pair{int32(block), int32(block)}
	}
	return c.Pairs[block]
}

// block returns the cells of a block, row by row.
func (c *crossing) block(block int) []float64 {
	size := c.Rows * c.Cols
	return c.Values[block*size : (block+1)*size]
}

// find returns the block of two groups, and adds it if it is new.
func (c *crossing) find(groups pair) int32 {
	if c.isDiagonal() {
		return groups.A
	}
	if c.index == nil {
		c.index = make(map[pair]int32, len(c.Pairs))
		for block, known := range c.Pairs {
			c.index[known] = int32(block)
		}
	}
	block, found := c.index[groups]
	if !found {
		block = int32(len(c.Pairs))
		c.index[groups] = block
		c.Pairs = append(c.Pairs, groups)
		c.Values = append(c.Values, make([]float64, c.Rows*c.Cols)...)
	}
	return block
}

// locate returns the block of each row, in the memory of dst if it needs any.
func (c *crossing) locate(dst []int32, random []RandomRows) []int32 {
	a, b := random[c.A].Codes, random[c.B].Codes
	dst = slices.Grow(dst[:0], len(a))
	if c.isDiagonal() {
		return append(dst, a...)
	}
	for i := range a {
		dst = append(dst, c.find(pair{a[i], b[i]}))
	}
	return dst
}

// add adds rows, whose blocks are as locate gave them.
func (c *crossing) add(blocks []int32, weights []float64, random []RandomRows) {
	addOuters(c.Values, blocks, weights, random[c.A].Z, random[c.B].Z)
}

// merge adds the same crossing of other rows.
func (c *crossing) merge(other *crossing) {
	if c.isDiagonal() {
		vec.AddScaled(c.Values, 1, other.Values)
		return
	}
	for block, groups := range other.Pairs {
		vec.AddScaled(c.block(int(c.find(groups))), 1, other.block(block))
	}
}
