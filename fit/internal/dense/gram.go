package dense

// Gram sums the cross-products of rows that are shifted and then scaled. It is
// [AddSquare] for a stream of rows, and faster when they are narrow: one copy
// of them fits the first-level cache, and serves as every panel without packing.
type Gram struct {
	shift []float64
	sums  Matrix // padded to whole tiles
	rows  Matrix // scratch, as wide as the padding of sums either way
}

const (
	narrowCols  = 128     // the most that are not worth packing
	narrowCells = 3 << 10 // of the scratch rows, so that they stay in the cache
)

// NewGram returns the sums of no rows. Each row will have a column for each
// element of shift, which is subtracted from it.
func NewGram(shift []float64) *Gram {
	n := len(shift)
	sums := New(roundUp(n, tileRows), roundUp(n, tileCols))
	width := roundUp(sums.Rows, tileCols)
	height := blockDepth
	if n <= narrowCols {
		height = min(height, max(narrowCells/width, 64))
	}
	return &Gram{shift: shift, sums: sums, rows: New(height, width)}
}

// Sums returns a view of the sums, of which only the lower triangle has meaning.
// Clearing it starts them again.
func (g *Gram) Sums() Matrix { return g.sums.Slice(0, len(g.shift), 0, len(g.shift)) }

// Add adds the rows of x, with last as one more column unless it is nil. Row i
// is multiplied by scale[i].
func (g *Gram) Add(x Matrix, last, scale []float64) {
	n := x.Cols
	if last != nil {
		n++
	}
	if n != len(g.shift) || len(scale) != x.Rows {
		panic(badShape)
	}
	for top := 0; top < x.Rows; top += g.rows.Rows {
		bottom := min(top+g.rows.Rows, x.Rows)
		shiftAndScale(g.rows, x.Slice(top, bottom, 0, x.Cols), g.shift, scale[top:bottom])
		for i := top; last != nil && i < bottom; i++ {
			g.rows.Set(i-top, x.Cols, (last[i]-g.shift[x.Cols])*scale[i])
		}
		g.addRows(bottom - top)
	}
}

// addRows adds the cross-products of the first few scratch rows.
func (g *Gram) addRows(count int) {
	n := len(g.shift)
	if n > narrowCols {
		addSquare(g.Sums(), 1, g.rows.Slice(0, count, 0, n).flipped())
		return
	}
	for i := 0; i < n; i += tileRows {
		for j := 0; j < min(i+tileRows, n); j += tileCols {
			a, b := panel{g.rows.Data[i:], g.rows.Stride}, panel{g.rows.Data[j:], g.rows.Stride}
			addTile(g.sums.Data[i*g.sums.Stride+j:], g.sums.Stride, 1, a, b, count)
		}
	}
}
