package fit

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Inflation says how much collinearity inflates the variance of some coefficients.
type Inflation struct {
	Name     string
	DOF      int     // the number of columns
	Factor   float64 // the VIF, or for several columns the GVIF
	Adjusted float64 // Factor^(1/(2·DOF)), which compares across terms
}

// VIF returns the variance inflation factor of each column but the intercept.
// The model needs an intercept, and no aliased column.
func (r *Regression) VIF() ([]Inflation, error) {
	if r.isEmpty() {
		return nil, errEmptyModel
	}
	var columns []laidTerm
	for j, name := range r.Names() {
		columns = append(columns, laidTerm{name: name, columns: []int{j}})
	}
	return r.inflation(columns)
}

// GVIF is [Regression.VIF] for whole terms: the generalized factor of Fox and
// Monette, which does not depend on how a term is coded.
func (r *Regression) GVIF() ([]Inflation, error) {
	if r.isEmpty() {
		return nil, errEmptyModel
	}
	return r.inflation(r.termsInOrder())
}

// inflation is Fox and Monette's det(C)·det(V) over each group's columns, where
// C is the centred cross-product of all the columns and V its inverse. With the
// intercept first, R less its first row is a root of C.
func (r *Regression) inflation(groups []laidTerm) ([]Inflation, error) {
	if !r.hasIntercept() || len(r.result.Aliases) > 0 {
		return nil, errors.New("variance inflation needs an intercept, and no aliased column")
	}
	width := len(r.result.Coef)
	triangle := r.triangle()
	factor := triangle.Factor()
	root := triangle.Solve(upTo(width)).Root(width)
	var factors []Inflation
	for _, g := range groups[1:] {
		dof := len(g.columns)
		if dof == 0 {
			continue
		}
		centred, inverse := mat.NewDense(width, dof, nil), mat.NewDense(width, dof, nil)
		for k, j := range g.columns {
			for i := 1; i < len(root); i++ {
				centred.Set(i, k, factor.At(i, j))
				inverse.Set(i, k, root[i][j])
			}
		}
		logFactor := logDetCrossProduct(centred) + logDetCrossProduct(inverse)
		factors = append(factors, Inflation{Name: g.name, DOF: dof, Factor: math.Exp(logFactor), Adjusted: math.Exp(logFactor / float64(2*dof))})
	}
	return factors, nil
}

// logDetCrossProduct returns the logarithm of det(AᵀA), from the diagonal of A's QR factorization.
func logDetCrossProduct(a *mat.Dense) (sum float64) {
	var qr mat.QR
	var r mat.Dense
	qr.Factorize(a)
	qr.RTo(&r)
	for k := range a.RawMatrix().Cols {
		sum += 2 * math.Log(math.Abs(r.At(k, k)))
	}
	return sum
}
