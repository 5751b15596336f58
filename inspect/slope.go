package inspect

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Slope holds the columns of some consecutive rows, and their derivatives with
// respect to a variable. Each derivative has the shape of what it is the
// derivative of. There may be no rows.
type Slope struct {
	Columns    *modelcols.Columns
	Predictors *mat.Dense
	Offset     []float64      // nil if the design has no offset
	Parts      [][]*mat.Dense // for each non-matrix term, one for each of its parts
}

// Slopes is [modelcols.Stream] with the derivative of the columns with respect
// to a raw variable, through every function and interaction that uses it. What
// the design has learned is held fixed: the slope of center(x) is 1.
//
// Derivatives are exact. At a spline's bound they are those from inside, and at
// a corner, as of abs, those for an increase. A user's function must be
// [term.Differentiable].
//
// An error that wraps [ErrNoSlope] says why there is none. It comes before any
// row is read if the variable passes through a lag, a comparison, a step such as
// floor or cut, or is taken as levels. It names the row where a derivative is
// not finite, as that of sqrt at 0. Under [modelcols.Keep], a derivative is NaN
// where a factor that it involves is missing.
func Slopes(design *apply.Design, data frame.Source, variable string, opts ...modelcols.Option) iter.Seq2[*Slope, error] {
	return func(yield func(*Slope, error) bool) {
		plan, err := planSlopes(design, variable)
		if err != nil {
			yield(nil, err)
			return
		}
		for outputs, err := range modelcols.StreamAll([]*apply.Design{design, plan.ingredients}, data, opts...) {
			var slope *Slope
			if err == nil {
				slope, err = plan.slope(outputs[0], outputs[1].Auxiliary[0].Factors)
			}
			if !yield(slope, err) || err != nil {
				return
			}
		}
	}
}

// slopePlan says how to find the derivatives of a design's matrices.
type slopePlan struct {
	differentiator

	// ingredients is a design whose one non-matrix term has operands as its
	// own: the factors of the subterms that change, and their tangents.
	ingredients *apply.Design
	operands    []term.Term
	planned     map[string]plannedFactor // by the factor's key

	predictors matrixPlan
	offsets    []matrixPlan   // each of one column
	parts      [][]matrixPlan // by non-matrix term
}

// matrixPlan lists the subterms of a matrix that change. Its other columns have a slope of 0.
type matrixPlan struct {
	width    int
	subterms []subtermPlan
}

type subtermPlan struct {
	start, width int
	factors      []plannedFactor
}

// plannedFactor says which operands of the ingredients hold a factor's values and its tangent.
type plannedFactor struct {
	term    term.Concrete
	values  int
	tangent int
}

// absent marks a factor with no tangent, or whose values are not needed.
const absent = -1

func planSlopes(design *apply.Design, variable string) (*slopePlan, error) {
	if err := checkDesign(design); err != nil {
		return nil, err
	}
	if _, err := findField(term.Variables(design.Formula().Predictors()), variable); err != nil {
		return nil, err
	}
	p := &slopePlan{differentiator: differentiator{variable: variable}, planned: make(map[string]plannedFactor)}
	var err error
	if p.predictors, err = p.planMatrix(design.Predictors().Terms()); err != nil {
		return nil, err
	}
	for _, auxiliary := range design.Auxiliary() {
		if err := p.planAuxiliary(auxiliary, design.Parts(auxiliary)); err != nil {
			return nil, err
		}
	}
	p.ingredients, err = apply.Schema(term.Auxiliary("ingredients", p.operands...), nil, nil)
	return p, err
}

func (p *slopePlan) planAuxiliary(t term.AuxiliaryTerm, layouts []*apply.Layout) error {
	for _, group := range t.Groups() {
		if _, err := p.ofFactor(group); err != nil {
			return err
		}
	}
	if t.Role() == term.OffsetRole {
		offset, err := p.planMatrix(t.Operands())
		if err != nil {
			return err
		}
		p.offsets = append(p.offsets, offset)
	}
	var parts []matrixPlan
	for _, layout := range layouts {
		part, err := p.planMatrix(layout.Terms())
		if err != nil {
			return err
		}
		parts = append(parts, part)
	}
	p.parts = append(p.parts, parts)
	return nil
}

// planMatrix plans the matrix that has the columns of the given terms.
func (p *slopePlan) planMatrix(terms []term.Term) (matrixPlan, error) {
	var m matrixPlan
	for _, t := range terms {
		for _, subterm := range term.Subterms(t) {
			width, err := term.Width(subterm)
			if err != nil {
				return m, err
			}
			factors, err := p.planFactors(term.Factors(subterm))
			if err != nil {
				return m, err
			}
			if factors != nil && width > 0 {
				m.subterms = append(m.subterms, subtermPlan{start: m.width, width: width, factors: factors})
			}
			m.width += width
		}
	}
	return m, nil
}

// planFactors makes operands of the factors of a subterm. It returns nil if none of them changes.
func (p *slopePlan) planFactors(factors []term.Term) ([]plannedFactor, error) {
	planned := make([]plannedFactor, len(factors))
	changes := false
	for i, factor := range factors {
		f, known := p.planned[term.Key(factor)]
		f.term = factor.(term.Concrete) // its rank may differ from one subterm to the next
		if !known {
			tangent, err := p.ofFactor(f.term)
			if err != nil {
				return nil, err
			}
			f.values = absent
			f.tangent = absent
			if tangent != nil {
				f.tangent = p.addOperand(tangent)
			}
			p.planned[term.Key(factor)] = f
		}
		planned[i] = f
		changes = changes || f.tangent != absent
	}
	if !changes {
		return nil, nil
	}
	for i := range planned {
		if f := &planned[i]; f.values == absent {
			f.values = p.addOperand(f.term)
			p.planned[term.Key(f.term)] = *f
		}
	}
	return planned, nil
}

func (p *slopePlan) addOperand(t term.Term) int {
	p.operands = append(p.operands, t)
	return len(p.operands) - 1
}

// slope finds the derivatives of some rows from the values of the operands there.
func (p *slopePlan) slope(columns *modelcols.Columns, operands []modelcols.Values) (*Slope, error) {
	// failure keeps the first error of any matrix.
	var failure error
	fill := func(m matrixPlan) *mat.Dense {
		derivative, err := p.fill(m, columns, operands)
		failure = cmp.Or(failure, err)
		return derivative
	}
	slope := &Slope{Columns: columns, Predictors: fill(p.predictors), Parts: make([][]*mat.Dense, len(p.parts))}
	if p.offsets != nil {
		slope.Offset = make([]float64, columns.Len())
	}
	for _, offset := range p.offsets {
		floats.Add(slope.Offset, fill(offset).RawMatrix().Data)
	}
	for i, parts := range p.parts {
		for _, part := range parts {
			slope.Parts[i] = append(slope.Parts[i], fill(part))
		}
	}
	if failure != nil {
		return nil, failure
	}
	return slope, nil
}

var errNotFinite = errors.New("its derivative is infinite or undefined in this row")

// fill returns the derivative of one matrix.
func (p *slopePlan) fill(m matrixPlan, columns *modelcols.Columns, operands []modelcols.Values) (*mat.Dense, error) {
	rows := columns.Len()
	cells := make([]float64, rows*m.width)
	var derivative mat.Dense // not NewDense, which refuses an empty matrix
	derivative.SetRawMatrix(blas64.General{Rows: rows, Cols: m.width, Stride: m.width, Data: cells})
	for _, s := range m.subterms {
		product := newDualProduct(s, operands)
		for row := range rows {
			rates := cells[row*m.width+s.start:][:s.width]
			if product.isMissing(row) {
				for j := range rates {
					rates[j] = math.NaN()
				}
				continue
			}
			product.multiply(rates, row)
			if slices.ContainsFunc(rates, isNotFinite) {
				cause := fmt.Errorf("%w with respect to %q: %w", ErrNoSlope, p.variable, errNotFinite)
				return &derivative, &diag.Error{Term: s.name(), Row: columns.Rows()[row] + 1, Err: cause}
			}
		}
	}
	return &derivative, nil
}

func isNotFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

func (s subtermPlan) name() string {
	factors := make([]term.Term, len(s.factors))
	for i, f := range s.factors {
		factors[i] = f.term
	}
	return term.Name(term.Interact(factors...))
}
