package cross

import (
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/doubled"
	"github.com/termwise/termwise/fit/internal/qr"
)

// The cross-products G are factored as L·Lᵀ by Cholesky's method, a row at a
// time and in doubled precision:
//
//	Lᵢₖ = (Gᵢₖ - Σ Lᵢⱼ Lₖⱼ) / Lₖₖ,  Lᵢᵢ² = Gᵢᵢ - Σ Lᵢⱼ²
//
// Rounded to plain precision, Lᵀ is the R of a QR. Nothing here decides which
// columns are aliased. A pivot that is lost in rounding error is set to zero,
// and that is far below the tolerance of [qr.Triangle.Solve], which decides.

const (
	// negligiblePivot is relative to the sum of the column's squares.
	negligiblePivot = 1e-30

	// A panel's rows are shared among the cores in groups. A group stays in the
	// cache while the rows above the panel stream past it.
	panelRows = 64
	groupRows = 8

	// doubledCost is roughly how many plain multiplications a doubled one is worth.
	doubledCost = 10
)

// cholesky turns the rows of G into those of L, from the top down.
type cholesky struct {
	rows       []doubled.Vector
	reciprocal []doubled.Number // of each finished row's diagonal, or zero
}

// factor returns the triangle of the sums, which are not used again.
func (s *sums) factor() *qr.Triangle {
	c := cholesky{rows: s.gather(), reciprocal: make([]doubled.Number, s.order())}
	runEnds := c.findRuns()
	for top := 0; top < len(c.rows); {
		if end := runEnds[top]; end > top {
			c.factorRun(top, end)
			top = end
			continue
		}
		bottom := top + 1
		for bottom < min(top+panelRows, len(c.rows)) && runEnds[bottom] == 0 {
			bottom++
		}
		c.factorPanel(top, bottom)
		top = bottom
	}

	t := qr.New(len(c.rows) - 1)
	for j, row := range c.rows {
		t.SetColumn(j, row.Hi)
	}
	return t
}

func (c *cholesky) factorPanel(top, bottom int) {
	c.solveLeftOf(top, bottom)
	for i := top; i < bottom; i++ {
		for k := top; k < i; k++ {
			c.solveCell(i, k)
		}
		c.finishRow(i)
	}
}

// solveLeftOf finds, for the rows from top to bottom, the cells left of column top.
func (c *cholesky) solveLeftOf(top, bottom int) {
	groups := (bottom - top + groupRows - 1) / groupRows
	dense.Share(groups, doubledCost*(bottom-top)*top*top/2, func(group int) {
		first := top + group*groupRows
		for k := range top {
			for i := first; i < min(first+groupRows, bottom); i++ {
				c.solveCell(i, k)
			}
		}
	})
}

func (c *cholesky) solveCell(i, k int) {
	row := c.rows[i]
	rest := row.At(k).Minus(doubled.Dot(row.Slice(0, k), c.rows[k]))
	row.Set(k, rest.Times(c.reciprocal[k]))
}

// finishRow finds the diagonal of a row whose other cells are known.
func (c *cholesky) finishRow(i int) {
	row := c.rows[i]
	pivot := row.At(i).Minus(doubled.Dot(row.Slice(0, i), row))
	if !(pivot.Hi > negligiblePivot*row.Hi[i]) {
		row.Set(i, doubled.Number{})
		return
	}
	row.Set(i, pivot.Sqrt())
	c.reciprocal[i] = row.At(i).Reciprocal()
}

// A run is a stretch of columns that are orthogonal to each other, as the
// indicators of a factor are. Its block of G is diagonal, but the columns before
// it fill that of L. The fill has low rank: if uᵢ is the part of row i of L that
// is left of the run, then within the run
//
//	Lᵢₖ = uᵢᵀmₖ,  mₖ = -(uₖ + Σ Lₖⱼ mⱼ) / Lₖₖ
//
// as substituting in the formula for Lᵢₖ shows. So a run of g columns that has d
// before it costs d·g² products in place of g³/6.

// findRuns returns, for each column at which a run worth the method starts,
// where that run ends. The other elements are zero.
func (c *cholesky) findRuns() (ends []int) {
	lastMet := make([]int, len(c.rows)) // the last earlier column that is not orthogonal
	for i, row := range c.rows {
		j := i - 1
		for j >= 0 && row.Hi[j] == 0 {
			j--
		}
		lastMet[i] = j
	}
	ends = make([]int, len(c.rows))
	for start := range ends {
		end := start + 1
		for end < len(ends) && lastMet[end] < start {
			end++
		}
		if end-start > 4*start+8 {
			ends[start] = end
		}
	}
	return ends
}

func (c *cholesky) factorRun(start, end int) {
	c.solveLeftOf(start, end)
	m := make([]doubled.Vector, start) // element k of m[a] is element a of mₖ
	for a := range m {
		m[a] = doubled.NewVector(end - start)
	}
	for i := start; i < end; i++ {
		row := c.rows[i]
		within := row.Slice(start, i)
		for a := range m {
			within.AddScaled(row.At(a), m[a].Slice(0, i-start))
		}
		c.finishRow(i)
		for a := range m {
			sum := row.At(a).Plus(doubled.Dot(within, m[a]))
			m[a].Set(i-start, sum.Times(c.reciprocal[i]).Neg())
		}
	}
}
