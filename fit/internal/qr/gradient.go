package qr

import "math"

// A Gradient accumulates XᵀWr and rᵀWr, for the residuals r = y - offset - Xβ.
// Near the solution both r and XᵀWr are almost all cancellation, so they are
// computed in doubled precision.
type Gradient struct {
	sum []doubled
	rss doubled
}

// NewGradient returns the gradient of no rows, for p predictors.
func NewGradient(p int) *Gradient { return &Gradient{sum: make([]doubled, p)} }

// Add adds len(y) rows. x is row-major with stride p, and coef has length p,
// with zero for a column that is not in the model. A nil offset is all zeros
// and a nil weight all ones. The arguments are not modified.
func (g *Gradient) Add(x, y, offset, weight, coef []float64) {
	p := len(g.sum)
	checkRows(len(y), p, x, offset, weight)
	if len(coef) != p {
		panic(badShape)
	}
	b := getBlock(p + 4)
	defer b.release()
	for from := 0; from < len(y); from += blockRows {
		to := min(from+blockRows, len(y))
		b.setRows(to - from)
		b.load(0, p, x[from*p:], ones[:to-from])

		// The residuals are hi + lo, and whi + wlo once weighted.
		hi, lo, whi, wlo := b.col(p), b.col(p+1), b.col(p+2), b.col(p+3)
		for i, o := range sliceOr(offset, from, to, zeros) {
			r := twoSum(y[from+i], -o)
			hi[i], lo[i] = r.hi, r.lo
		}
		for j := p; j < p+4; j++ {
			clear(b.col(j)[to-from:])
		}
		for j, c := range coef {
			axpyDoubled(hi, lo, b.col(j), -c)
		}
		for i, w := range sliceOr(weight, from, to, ones) {
			r := twoSum(hi[i], lo[i])
			wr := twoProduct(w, r.hi)
			hi[i], lo[i] = r.hi, r.lo
			whi[i], wlo[i] = wr.hi, math.FMA(w, r.lo, wr.lo)
		}

		for j, s := range g.sum {
			g.sum[j] = s.plusDot(b.col(j), whi, wlo)
		}
		g.rss = g.rss.plusDot(hi, whi, wlo).plus(doubled{hi: dot(lo, whi)})
	}
}

// plusDot returns a + xᵀ(hi + lo), for columns of a block.
func (a doubled) plusDot(x, hi, lo []float64) doubled {
	var sum [2 * lanes]float64
	dotDoubled(&sum, x, hi, lo)
	for l := range lanes {
		a = a.plus(doubled{sum[l], sum[lanes+l]})
	}
	return a
}

// Merge adds the rows of another gradient, taken at the same coefficients. It
// does not modify other.
func (g *Gradient) Merge(other *Gradient) {
	if len(other.sum) != len(g.sum) {
		panic(badShape)
	}
	for j, s := range other.sum {
		g.sum[j] = g.sum[j].plus(s)
	}
	g.rss = g.rss.plus(other.rss)
}

// Sum returns XᵀWr in a new slice of length p. It is not finite if the products
// of a column and the residuals overflow.
func (g *Gradient) Sum() []float64 {
	sum := make([]float64, len(g.sum))
	for j, s := range g.sum {
		sum[j] = s.hi
	}
	return sum
}

// RSS returns the weighted residual sum of squares rᵀWr. It is not finite if
// the squares overflow.
func (g *Gradient) RSS() float64 { return g.rss.hi }
