package sparse

import "github.com/termwise/termwise/fit/internal/dense"

// Forward replaces B with L⁻¹B, by forward substitution. B has a row for each position.
func (m *Matrix) Forward(b dense.Matrix) {
	p := m.pattern
	for j := range p.head {
		solved := b.Row(j)
		divide(solved, m.Values[p.starts[j]])
		for cell := p.starts[j] + 1; cell < p.starts[j+1]; cell++ {
			subtractMultiple(b.Row(int(p.rows[cell])), m.Values[cell], solved)
		}
	}
	if p.head < p.size {
		dense.Solve(m.tail, b.Slice(p.head, p.size, 0, b.Cols))
	}
}

// Backward replaces B with L⁻ᵀB, by back substitution. After [Matrix.Forward], that gives A⁻¹B.
func (m *Matrix) Backward(b dense.Matrix) {
	p := m.pattern
	if p.head < p.size {
		dense.Solve(m.tail.T(), b.Slice(p.head, p.size, 0, b.Cols))
	}
	for j := p.head - 1; j >= 0; j-- {
		unsolved := b.Row(j)
		for cell := p.starts[j] + 1; cell < p.starts[j+1]; cell++ {
			subtractMultiple(unsolved, m.Values[cell], b.Row(int(p.rows[cell])))
		}
		divide(unsolved, m.Values[p.starts[j]])
	}
}

// The rows here are mostly too short to repay a call to a vector kernel.

func subtractMultiple(dst []float64, multiple float64, x []float64) {
	x = x[:len(dst)]
	for i := range dst {
		dst[i] -= multiple * x[i]
	}
}

// divide gives zeros for the zero pivot of a variable that was left out.
func divide(x []float64, divisor float64) {
	if divisor == 0 {
		clear(x)
		return
	}
	scale := 1 / divisor
	for i := range x {
		x[i] *= scale
	}
}
