package qr

import (
	"math"

	"github.com/termwise/termwise/fit/internal/vec"
)

// A block A of new rows is absorbed by factorizing R stacked on A. Since R is
// triangular already, reflector j involves only row j of R and the rows of A:
//
//	H = I - τ u uᵀ,  u = (eⱼ, v)
//
// and v can overwrite the column of A that it annihilates. Applied one at a
// time, reflectors are limited by loads and stores. So they are gathered in
// panels, H₀H₁H₂H₃ = I - U T Uᵀ with T upper triangular (the compact WY form),
// and a panel is applied to the later columns in one sweep.

const (
	// panelCols is the number of reflectors in a panel. The kernels assume 4.
	panelCols = 4

	// A wide block does not fit in cache, so groupCols reflectors are applied
	// to tileCols columns before moving on. Neither affects the results.
	groupCols = 64
	tileCols  = 8
)

// A wy is the row-major factor T of a panel.
type wy [panelCols * panelCols]float64

// absorb folds b into t and destroys it. The columns of b before first, a
// multiple of panelCols, are taken as zero.
func (t *Triangle) absorb(b *block, first int) {
	// applyPanel takes columns in pairs.
	cols := roundUp(t.p+1, 2)
	if cols > t.p+1 {
		clear(b.col(t.p + 1))
	}
	for start := first; start < cols; start += groupCols {
		t.absorbGroup(b, start, min(start+groupCols, cols), cols)
	}
}

// absorbGroup annihilates the columns of b from start to end, and applies their
// reflectors to the later ones, up to cols.
func (t *Triangle) absorbGroup(b *block, start, end, cols int) {
	var factors [groupCols / panelCols]wy

	// apply applies the panel that starts at column j to the columns from left to right.
	apply := func(j, left, right int) {
		heads := t.r[t.index(j, left):][:(right-left)*panelCols]
		applyPanel(heads, b.from(left), b.from(j), &factors[(j-start)/panelCols], b.rows)
	}
	for j := start; j < end; j += panelCols {
		factors[(j-start)/panelCols] = t.factorPanel(b, j)
		if j+panelCols < end {
			apply(j, j+panelCols, end)
		}
	}
	for left := end; left < cols; left += tileCols {
		for j := start; j < end; j += panelCols {
			apply(j, left, min(left+tileCols, cols))
		}
	}
}

// factorPanel replaces the panel of b that starts at column first with its
// reflectors, and returns their factor T.
func (t *Triangle) factorPanel(b *block, first int) (factor wy) {
	const n = panelCols
	cols := min(n, t.p+1-first)
	isLast := first+n > t.p // so that T is never needed

	// The square of R on the diagonal, by columns.
	square := t.r[t.index(first, first):][:n*n]
	for j := range cols {
		v := b.col(first + j)
		tau := makeReflector(&square[j*n+j], v)
		if tau == 0 {
			continue
		}
		for k := j + 1; k < cols; k++ {
			applyReflector(&square[k*n+j], b.col(first+k), tau, v)
		}
		if isLast {
			continue
		}

		// Column j of T is -τ T Vᵀv above the diagonal.
		factor[j*n+j] = tau
		for k := range j {
			overlap := -tau * vec.Dot(b.col(first+k), v)
			for i := range k + 1 {
				factor[i*n+j] += factor[i*n+k] * overlap
			}
		}
	}
	return factor
}

// makeReflector finds the reflector I - τ (1, v)(1, v)ᵀ that maps (head, tail)
// to (β, 0). It stores β in head and v in tail, and returns τ, which is zero if
// there is nothing to annihilate.
func makeReflector(head *float64, tail []float64) (tau float64) {
	alpha := *head
	squares := vec.Dot(tail, tail)
	exp := 0 // alpha and tail have been divided by 2^exp
	if !safeSquares(alpha*alpha + squares) {
		largest := max(math.Abs(alpha), maxAbs(tail))
		if largest == 0 {
			return 0
		}
		// τ and v do not depend on the scale, and a power of two is exact.
		_, exp = math.Frexp(largest)
		alpha = math.Ldexp(alpha, -exp)
		newPow2(-exp).scale(tail)
		squares = vec.Dot(tail, tail)
	}
	if squares == 0 {
		return 0
	}
	beta := -math.Copysign(math.Sqrt(alpha*alpha+squares), alpha)
	vec.Scale(tail, 1/(alpha-beta))
	*head = beta
	if exp != 0 {
		*head = math.Ldexp(beta, exp)
	}
	return (beta - alpha) / beta
}

// applyReflector multiplies (head, tail) by I - τ (1, v)(1, v)ᵀ.
func applyReflector(head *float64, tail []float64, tau float64, v []float64) {
	w := tau * (*head + vec.Dot(v, tail))
	*head -= w
	vec.AddScaled(tail, -w, v)
}
