package inspect

import (
	"math"
	"slices"

	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// dualProduct applies the product rule to a subterm, a row at a time.
//
// A row of a subterm is the Kronecker product of the rows of its factors, the
// leftmost varying fastest. It is built a factor at a time, with each cell's
// rate of change beside its value: (u, du) times (v, dv) is (uv, du·v + u·dv).
type dualProduct struct {
	factors  []plannedFactor
	operands []modelcols.Values
	values   []float64 // of the product so far
	row      []float64 // of the factor in hand
}

func newDualProduct(s subtermPlan, operands []modelcols.Values) *dualProduct {
	return &dualProduct{factors: s.factors, operands: operands, values: make([]float64, s.width), row: make([]float64, s.width)}
}

// isMissing reports whether a factor is missing in a row that the Keep policy lets through.
func (p *dualProduct) isMissing(row int) bool {
	for _, f := range p.factors {
		values := &p.operands[f.values]
		if values.Codes != nil && values.Codes[row] < 0 {
			return true
		}
		if slices.ContainsFunc(values.Numbers, func(column []float64) bool { return math.IsNaN(column[row]) }) {
			return true
		}
	}
	return false
}

// multiply sets rates to the derivative of a row of the subterm.
func (p *dualProduct) multiply(rates []float64, row int) {
	p.values[0] = 1
	rates[0] = 0
	n := 1 // cells so far
	for _, f := range p.factors {
		own := p.factorRow(f, row)
		// Going backwards, the first n cells are overwritten last.
		for j, v := range slices.Backward(own) {
			dv := 0.0
			if f.tangent != absent {
				dv = p.operands[f.tangent].Numbers[j][row]
			}
			for k := range n {
				u, du := p.values[k], rates[k]
				p.values[j*n+k] = u * v
				rates[j*n+k] = du*v + u*dv
			}
		}
		n *= len(own)
	}
}

// factorRow returns the columns of one factor in a row.
func (p *dualProduct) factorRow(f plannedFactor, row int) []float64 {
	own := p.row[:f.term.Width()]
	values := &p.operands[f.values]
	if categorical, ok := f.term.(term.CategoricalTerm); ok {
		clear(own)
		categorical.Contrast().DoRowNonZero(int(values.Codes[row]), func(_, j int, v float64) { own[j] = v })
		return own
	}
	for j, column := range values.Numbers {
		own[j] = column[row]
	}
	return own
}
