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
		// A piece for each object keeps the difference that go-cmp prints short.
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
	switch {
	case isNil(got) && isNil(want):
		return nil
	case isNil(got) || isNil(want):
		return errors.New("one of the matrices is nil")
	}
	rows, width := want.Dims()
	if gotRows, gotWidth := got.Dims(); gotRows != rows || gotWidth != width {
		return fmt.Errorf("the matrix is %d×%d, not %d×%d", gotRows, gotWidth, rows, width)
	}
	gotNames, names := namesOf(got), namesOf(want)
	if gotNames != nil && names != nil && !slices.Equal(gotNames, names) {
		return fmt.Errorf("the columns are %q, not %q", gotNames, names)
	}
	for j := range width {
		allowed := 0.0
		if tolerance > 0 {
			allowed = tolerance * max(columnScale(got, j), columnScale(want, j))
		}
		for i := range rows {
			a, b := got.At(i, j), want.At(i, j)
			bothMissing := math.IsNaN(a) && math.IsNaN(b)
			if a == b || bothMissing || math.Abs(a-b) <= allowed {
				continue
			}
			return fmt.Errorf("row %d, %s is %v, not %v", i+1, columnName(want, j), a, b)
		}
	}
	return nil
}

// columnScale returns the largest finite magnitude in a column, or 1 if that is larger.
func columnScale(m mat.Matrix, j int) float64 {
	rows, _ := m.Dims()
	scale := 1.0
	for i := range rows {
		if v := m.At(i, j); isFinite(v) {
			scale = max(scale, math.Abs(v))
		}
	}
	return scale
}

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// namesOf returns the names of a matrix's columns, or nil if it has none.
func namesOf(m mat.Matrix) []string {
	if named, ok := m.(interface{ Names() []string }); ok {
		return named.Names()
	}
	return nil
}

// columnName speaks of column j in a report.
func columnName(m mat.Matrix, j int) string {
	if names := namesOf(m); j < len(names) {
		return fmt.Sprintf("column %q", names[j])
	}
	return fmt.Sprint("column ", j+1)
}

// isNil reports whether there is no matrix, even if a nil pointer stands for that.
func isNil(m mat.Matrix) bool {
	v := reflect.ValueOf(m)
	return !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil()
}
