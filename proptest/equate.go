package proptest

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// EquateTerms compares terms by [term.Equal], which ignores order and what was learned.
func EquateTerms() cmp.Option { return cmp.Comparer(term.Equal) }

// EquateDesigns compares designs by their saved forms, and so to the bit. One
// that cannot be saved equals only itself.
func EquateDesigns() cmp.Option {
	return cmp.Transformer("Saved", func(d *apply.Design) []string {
		var b strings.Builder
		if err := d.Save(&b); err != nil {
			return []string{fmt.Sprintf("%p: %v", d, err)}
		}
		_, content, _ := strings.Cut(b.String(), `"content":`)
		return strings.SplitAfter(content, "},")
	})
}

// EquateMatrices compares matrices of any types by their cells, and by their
// names if both have them. Cells may differ by tolerance times the largest
// finite magnitude in their column, or times 1 if that is larger. NaN equals NaN.
func EquateMatrices(tolerance float64) cmp.Option {
	return cmp.Comparer(func(a, b mat.Matrix) bool { return difference(a, b, tolerance) == nil })
}

// difference describes the first place where two matrices differ.
func difference(got, want mat.Matrix, tolerance float64) error {
	if isNil(got) || isNil(want) {
		if isNil(got) != isNil(want) {
			return errors.New("one of the matrices is nil")
		}
		return nil
	}
	rows, width := want.Dims()
	if r, w := got.Dims(); r != rows || w != width {
		return fmt.Errorf("the matrix is %d×%d, not %d×%d", r, w, rows, width)
	}
	type named interface{ Names() []string }
	if a, ok := got.(named); ok {
		if b, ok := want.(named); ok && !slices.Equal(a.Names(), b.Names()) {
			return fmt.Errorf("the columns are %q, not %q", a.Names(), b.Names())
		}
	}
	for j := range width {
		scale := 1.0
		for i := 0; tolerance > 0 && i < rows; i++ {
			if size := max(math.Abs(got.At(i, j)), math.Abs(want.At(i, j))); size <= math.MaxFloat64 {
				scale = max(scale, size)
			}
		}
		for i := range rows {
			if a, b := got.At(i, j), want.At(i, j); a != b && !(math.Abs(a-b) <= tolerance*scale) && !(math.IsNaN(a) && math.IsNaN(b)) {
				return fmt.Errorf("row %d, column %d is %v, not %v", i+1, j+1, a, b)
			}
		}
	}
	return nil
}

func isNil(m mat.Matrix) bool {
	v := reflect.ValueOf(m)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}

// grid is some rows of numbers as a matrix, which may have no cells.
type grid struct {
	rows  [][]float64
	width int
}

func (g grid) Dims() (rows, width int) { return len(g.rows), g.width }
func (g grid) At(i, j int) float64     { return g.rows[i][j] }
func (g grid) T() mat.Matrix           { return mat.Transpose{Matrix: g} }

func rowsOf(m *modelcols.Matrix, rows []int) grid {
	return grid{mapped(rows, m.RawRowView), m.Layout().Width()}
}

func column(values []float64) grid {
	return grid{mapped(values, func(v float64) []float64 { return []float64{v} }), 1}
}
