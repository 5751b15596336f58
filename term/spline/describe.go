package spline

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Description is what a spline has learned. It shares no memory with the design.
type Description struct {
	// Knots holds the lower bound, the inner knots and the upper bound, on the
	// scale of the spline's argument. A tensor product has none of its own.
	Knots  []float64
	Degree int
	Cyclic bool

	// Margins describes the marginal bases of a tensor product.
	Margins []Description

	// Penalties holds the spline's roughness penalty S, with a row and a column
	// for each of its columns. For coefficients b, bᵀSb is the integral between
	// the bounds of the square of the second derivative. Below degree 2 it is
	// the derivative of the order of the degree.
	//
	// A tensor product has a penalty for each margin: the Kronecker product of
	// that margin's own with identity matrices for the others. Constraints are
	// absorbed. Nothing is rescaled, as mgcv would by default.
	Penalties []*mat.SymDense
}

// ErrNotSpline is the error of [Describe] for any other factor.
var ErrNotSpline = errors.New("it is not a spline")

// Describe returns the knots and penalties of a spline that has learned: a
// factor of a design or of a schema, such as one of design.Predictors().Factors().
func Describe(factor term.Term) (Description, error) {
	if err := term.Err(factor); err != nil {
		return Description{}, err
	}
	call, _ := withoutViews(factor).(term.FunctionTerm)
	switch f := call.Function().(type) {
	case curve:
		return describeCurve(f)
	case tensorBasis:
		return f.describe(call.Operands())
	}
	if _, unlearned := call.Transform().(interface{ isSpline() }); unlearned {
		return Description{}, fmt.Errorf("%s has not learned from data; take the factor from a design", term.Name(factor))
	}
	return Description{}, fmt.Errorf("%s: %w", term.Name(factor), ErrNotSpline)
}

func (spec) isSpline() {}

// withoutViews returns the call or the variable that gives a factor its values.
func withoutViews(t term.Term) term.Term {
	switch t.(type) {
	case term.ContinuousTerm, term.ViewTerm:
		if operands := t.Operands(); len(operands) > 0 {
			return withoutViews(operands[0])
		}
	}
	return t
}

// curve is a learned basis in one variable.
type curve interface {
	term.Function
	width() int
	// outline returns the description without its penalty.
	outline() Description
	// evaluate sets dst to the columns' derivatives of the given order, up to 2, at each x.
	evaluate(dst term.Block, xs []float64, order int) error
}

func derivativeOf(f curve) (term.Function, error) {
	return kit.BasisDerivative(f, func(dst term.Block, xs []float64) error { return f.evaluate(dst, xs, 1) })
}

// describeCurve integrates the penalty piece by piece, by a Gauss-Legendre rule
// with enough points to be exact for a product of two of its polynomials.
func describeCurve(f curve) (Description, error) {
	if _, err := f.Result([]term.Type{kit.Floats(1)}); err != nil {
		return Description{}, err
	}
	width := f.width()
	if width < 1 || width > limits.BasisColumns {
		return Description{}, kit.ErrState
	}
	d := f.outline()
	d.Knots = slices.Clone(d.Knots)
	order := min(d.Degree, 2)
	points := d.Degree - order + 1

	xs := make([]float64, points)
	weights := make([]float64, points)
	derivatives := mat.NewDense(width, points, nil)
	block := term.Block{Type: kit.Floats(width)}
	for j := range width {
		block.Numbers = append(block.Numbers, derivatives.RawRowView(j))
	}
	penalty := mat.NewSymDense(width, nil)
	for piece := range len(d.Knots) - 1 {
		left, right := d.Knots[piece], d.Knots[piece+1]
		if left == right {
			continue
		}
		quad.Legendre{}.FixedLocations(xs, weights, left, right)
		if err := f.evaluate(block, xs, order); err != nil {
			return Description{}, err
		}
		for i, weight := range weights {
			penalty.SymRankOne(penalty, weight, derivatives.ColView(i))
		}
	}
	d.Penalties = []*mat.SymDense{penalty}
	return d, nil
}

func (f tensorBasis) describe(margins []term.Term) (Description, error) {
	var d Description
	var types []term.Type
	for _, margin := range margins {
		described, err := Describe(margin)
		if err != nil {
			return Description{}, fmt.Errorf("a margin of te has no penalty: %v", err)
		}
		d.Margins = append(d.Margins, described)
		types = append(types, kit.Floats(described.Penalties[0].SymmetricDim()))
	}
	if _, err := f.Result(types); err != nil {
		return Description{}, err
	}
	for k, margin := range d.Margins {
		for _, own := range margin.Penalties {
			d.Penalties = append(d.Penalties, f.expand(own, types[:k], types[k+1:]))
		}
	}
	return d, nil
}

// expand returns a margin's penalty on the columns of f, given the margins before and after it.
func (f tensorBasis) expand(own *mat.SymDense, before, after []term.Type) *mat.SymDense {
	var leading, whole mat.Dense
	leading.Kronecker(identityOn(before), own)
	whole.Kronecker(&leading, identityOn(after))
	penalty := &whole
	if f.Weights != nil {
		weights := denseOf(f.Weights)
		penalty = new(mat.Dense)
		penalty.Product(weights.T(), &whole, weights)
	}
	// Rounding leaves the product not quite symmetric, so one triangle stands for both.
	width, _ := penalty.Dims()
	symmetric := mat.NewSymDense(width, nil)
	for i := range width {
		for j := i; j < width; j++ {
			symmetric.SetSym(i, j, penalty.At(i, j))
		}
	}
	return symmetric
}

// identityOn returns the identity matrix on the product of some margins.
func identityOn(margins []term.Type) mat.Matrix {
	width := 1
	for _, margin := range margins {
		width *= margin.Width
	}
	return mat.NewDiagDense(width, slices.Repeat([]float64{1}, width))
}
