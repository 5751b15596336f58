package contrasts

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/limits"
)

// Explicit codes a factor by a given matrix. As in patsy, the matrix is also
// its full-rank form, whatever its rank.
type Explicit struct {
	Rows   [][]float64 // a row per level
	Labels []Label     // a label per column; without them, columns are numbered
}

// Contrast implements [Coding].
func (c Explicit) Contrast([]frame.Value) (*Matrix, error) {
	m, err := denseOf(c.Rows)
	if err != nil {
		return nil, err
	}
	return labelled(m, c.Labels)
}

// FullContrast implements [FullRanker].
func (c Explicit) FullContrast(levels []frame.Value) (*Matrix, error) { return c.Contrast(levels) }

// Name returns "ContrastsCoding".
func (Explicit) Name() string { return "ContrastsCoding" }

// String spells the coding as a formula does.
func (c Explicit) String() string {
	if c.Labels == nil {
		return spell.Rows(c.Rows)
	}
	return "ContrastMatrix(" + spell.Rows(c.Rows) + ", " + spellSuffixes(c.Labels) + ")"
}

// Hypothesis codes a factor so that coefficient j estimates the sum, over the
// levels, of Rows[j][i] times the mean of level i. The rows must be linearly
// independent, and each must sum to zero unless there is one per level. With
// fewer than levels-1 rows, the differences that they leave out are held at zero.
type Hypothesis struct {
	Rows   [][]float64 // a row per hypothesis, a column per level
	Labels []Label     // a label per hypothesis; without them, they are numbered
}

// Contrast implements [Coding].
func (c Hypothesis) Contrast(levels []frame.Value) (*Matrix, error) {
	h, err := denseOf(c.Rows)
	if err != nil {
		return nil, err
	}
	if k := len(c.Rows[0]); k != len(levels) {
		return nil, fmt.Errorf("each hypothesis has %d weights, but the factor has %d levels", k, len(levels))
	}
	besideIntercept := len(c.Rows) < len(levels)
	for j, row := range c.Rows {
		if besideIntercept && math.Abs(floats.Sum(row)) > 1e-8*floats.Norm(row, 1) {
			return nil, fmt.Errorf("the weights of hypothesis %d do not sum to zero, so no coefficient beside an intercept can estimate it", j+1)
		}
	}
	inverse, rank := pseudoInverse(h)
	if rank < len(c.Rows) {
		return nil, errors.New("the hypotheses are not linearly independent")
	}
	return labelled(inverse, c.Labels)
}

// String spells the coding as a formula does.
func (c Hypothesis) String() string {
	if c.Labels == nil {
		return "Hypothesis(" + spell.Rows(c.Rows) + ")"
	}
	return "Hypothesis(" + spell.Rows(c.Rows) + ", " + spellSuffixes(c.Labels) + ")"
}

// HypothesisMatrix returns what each coefficient of a coding estimates, as a
// row of weights on the levels' means. The first row is the intercept's,
// unless m spans the intercept itself; a row per column of m follows.
func HypothesisMatrix(m *Matrix) (*mat.Dense, error) {
	k, width := m.Dims()
	if k == 0 {
		return nil, errNoLevels
	}
	if k > limits.ContrastCells/(width+1) {
		return nil, errTooManyCells
	}
	// x is a column of ones and then m. If that is of full rank, the intercept is a coefficient too.
	x := mat.NewDense(k, width+1, nil)
	for i := range k {
		x.Set(i, 0, 1)
		m.DoRowNonZero(i, func(i, j int, v float64) { x.Set(i, j+1, v) })
	}
	if inverse, rank := pseudoInverse(x); rank == width+1 {
		return inverse, nil
	}
	if inverse, rank := pseudoInverse(x.Slice(0, k, 1, width+1)); rank == width {
		return inverse, nil
	}
	return nil, errors.New("the columns of the contrast matrix are not linearly independent")
}

// pseudoInverse returns the Moore-Penrose inverse V·Σ⁺·Uᵀ, from the singular value decomposition.
func pseudoInverse(a mat.Matrix) (inverse *mat.Dense, rank int) {
	var svd mat.SVD
	if !svd.Factorize(a, mat.SVDThin) {
		return nil, 0
	}
	rank = svd.Rank(1e-12)
	if rank == 0 {
		return nil, 0
	}
	var u, v mat.Dense
	svd.UTo(&u)
	svd.VTo(&v)
	values := svd.Values(nil)
	v.Apply(func(_, j int, cell float64) float64 {
		if j >= rank {
			return 0
		}
		return cell / values[j]
	}, &v)
	inverse = new(mat.Dense)
	inverse.Mul(&v, u.T())
	return inverse, rank
}

// denseOf checks a matrix that a user gave row by row.
func denseOf(rows [][]float64) (*mat.Dense, error) {
	if len(rows) == 0 || len(rows[0]) == 0 {
		return nil, errors.New("the coding's matrix is empty")
	}
	for i, row := range rows {
		if len(row) != len(rows[0]) {
			return nil, fmt.Errorf("row %d of the coding's matrix has %d values, but the first has %d", i+1, len(row), len(rows[0]))
		}
		if slices.ContainsFunc(row, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
			return nil, fmt.Errorf("row %d of the coding's matrix has a value that is not finite", i+1)
		}
	}
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...)), nil
}

// labelled returns m as a contrast matrix. Without labels, its columns are numbered.
func labelled(m mat.Matrix, labels []Label) (*Matrix, error) {
	if labels == nil {
		_, width := m.Dims()
		for j := range width {
			labels = append(labels, Label{Name: strconv.Itoa(j + 1), Suffix: "[custom" + strconv.Itoa(j) + "]"})
		}
	}
	return NewMatrix(m, labels)
}

func spellSuffixes(labels []Label) string {
	return spell.List(labels, func(l Label) string { return spell.Value(frame.Text(l.Suffix)) })
}
