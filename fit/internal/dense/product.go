package dense

import "sync"

// The product follows Goto and van de Geijn's blocking. A kernel keeps one tile
// of C in registers while it runs along a few rows of A and a few columns of B.
// Those are first packed into panels, in the order in which the kernel reads
// them, and the blocks are sized so that a panel of A stays in the first-level
// cache and all the panels of B in the second.
//
// Each element of C receives one sum for each blockDepth terms, in order. So
// the result does not depend on how C is cut up among the cores.

const (
	tileRows = 6 // the kernels assume this shape of tile
	tileCols = 8

	blockDepth = 256
	blockCols  = 32 * tileCols

	// A task is a block of C with up to this many rows and blockCols columns.
	blockRows = 80 * tileRows
)

// MulVec sets dst to M·x, where m is a matrix or its transpose.
func MulVec(dst []float64, m Operand, x []float64) {
	v := viewOf(m)
	if rows, cols := v.dims(); len(dst) != rows || len(x) != cols {
		panic(badShape)
	}
	switch {
	case len(dst) == 0 || len(x) == 0:
		clear(dst)
	case v.transposed:
		clear(dst)
		substitute(dst, v.stored.Data, v.stored.Stride, x, -1)
	default:
		mulVec(dst, v.stored, x)
	}
}

// AddProduct adds alpha·A·B to c, which must overlap neither.
func AddProduct(c Matrix, alpha float64, a, b Operand) {
	addProduct(c, alpha, viewOf(a), viewOf(b))
}

// AddSquare adds alpha·A·Aᵀ to the lower triangle of c, which must not overlap a.
func AddSquare(c Matrix, alpha float64, a Operand) {
	addSquare(c, alpha, viewOf(a))
}

// AddLowerProduct adds A·L to c, which must overlap neither. Unlike the other
// triangles of this package, l must hold zeros above its diagonal.
func AddLowerProduct(c, a, l Matrix) {
	product{c: c, alpha: 1, a: a.plain(), b: l.plain(), bIsLower: true}.run()
}

func addProduct(c Matrix, alpha float64, a, b view) {
	product{c: c, alpha: alpha, a: a, b: b}.run()
}

func addSquare(c Matrix, alpha float64, a view) {
	product{c: c, alpha: alpha, a: a, b: a.t(), lowerOnly: true}.run()
}

// product is the update C += alpha·A·B.
type product struct {
	c         Matrix
	alpha     float64
	a, b      view
	lowerOnly bool // whether to leave C alone above its diagonal
	bIsLower  bool // whether B is zero above its diagonal
}

func (p product) run() {
	rows, depth := p.a.dims()
	if inner, cols := p.b.dims(); rows != p.c.Rows || cols != p.c.Cols || inner != depth {
		panic(badShape)
	}
	if rows == 0 || p.c.Cols == 0 || depth == 0 {
		return
	}
	operations := rows * p.c.Cols * depth
	if operations < worthSharing && p.c.Cols <= blockCols {
		p.addBlock(0, rows, 0, p.c.Cols)
		return
	}
	p.runBlocks(operations)
}

// runBlocks cuts C into blocks of even size, enough for the cores to share.
func (p product) runBlocks(operations int) {
	height, width := blockRows, blockCols
	for wanted := 4 * workersFor(operations); wanted > 4 && height > 8*tileRows; height /= 2 {
		if pieces(p.c.Rows, height)*pieces(p.c.Cols, width) >= wanted {
			break
		}
	}
	down, across := pieces(p.c.Rows, height), pieces(p.c.Cols, width)
	height = roundUp(pieces(p.c.Rows, down), tileRows)
	width = roundUp(pieces(p.c.Cols, across), tileCols)
	Share(down*across, operations, func(task int) {
		top, left := task%down*height, task/down*width
		p.addBlock(top, min(top+height, p.c.Rows), left, min(left+width, p.c.Cols))
	})
}

// pieces returns how many pieces of the given size it takes to cover n.
func pieces(n, size int) int { return (n + size - 1) / size }

// panels is the scratch space of one goroutine.
type panels struct {
	b    [blockDepth * blockCols]float64
	a    [blockDepth * tileRows]float64
	tile [tileRows * tileCols]float64
}

var panelPool = sync.Pool{New: func() any { return new(panels) }}

// addBlock updates a block of C that has at most blockCols columns.
func (p product) addBlock(top, bottom, left, right int) {
	if p.lowerOnly {
		top = max(top, left)
		right = min(right, bottom)
	}
	if top >= bottom || left >= right {
		return
	}
	scratch := panelPool.Get().(*panels)
	defer panelPool.Put(scratch)

	_, inner := p.a.dims()
	first := 0
	if p.bIsLower {
		first = left - left%blockDepth
	}
	for from := first; from < inner; from += blockDepth {
		to := min(from+blockDepth, inner)
		depth := to - from
		for j := left; j < right; j += tileCols {
			pack(scratch.b[(j-left)*depth:], tileCols, p.b.slice(from, to, j, min(j+tileCols, right)))
		}
		for i := top; i < bottom; i += tileRows {
			end := min(i+tileRows, bottom)
			pack(scratch.a[:], tileRows, p.a.slice(i, end, from, to).t())
			p.addTiles(scratch, depth, i, end, left, right)
		}
	}
}

// addTiles updates one row of tiles from the packed panels.
func (p product) addTiles(scratch *panels, depth, top, bottom, left, right int) {
	for j := left; j < right; j += tileCols {
		if p.lowerOnly && j >= bottom {
			return
		}
		a, b := panel{scratch.a[:], tileRows}, panel{scratch.b[(j-left)*depth:], tileCols}
		whole := bottom-top == tileRows && j+tileCols <= right
		if whole && (!p.lowerOnly || j+tileCols <= top+1) {
			addTile(p.c.Data[top*p.c.Stride+j:], p.c.Stride, p.alpha, a, b, depth)
			continue
		}

		// A tile that is cut by an edge or by the diagonal goes through a copy.
		part := func(i int) []float64 {
			end := min(j+tileCols, right)
			if p.lowerOnly {
				end = max(j, min(end, i+1))
			}
			return p.c.Data[i*p.c.Stride+j : i*p.c.Stride+end]
		}
		clear(scratch.tile[:])
		for i := top; i < bottom; i++ {
			copy(scratch.tile[(i-top)*tileCols:], part(i))
		}
		addTile(scratch.tile[:], tileCols, p.alpha, a, b, depth)
		for i := top; i < bottom; i++ {
			copy(part(i), scratch.tile[(i-top)*tileCols:])
		}
	}
}

// pack copies v, which has at most width columns, into rows of that width. It
// pads them with zeros.
func pack(dst []float64, width int, v view) {
	rows, cols := v.dims()
	if cols < width {
		clear(dst[:rows*width])
	}
	if v.transposed {
		transposeStrip(dst, width, v.stored)
	} else {
		copyStrip(dst, width, v.stored)
	}
}
