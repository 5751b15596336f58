package proptest

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// sheet is named columns of numbers side by side, the form in which the laws
// compare results. It is a [mat.Matrix] that may have no rows or no columns.
type sheet struct {
	rows    int
	columns [][]float64
	names   []string // nil if they are not to be compared
}

func (s sheet) Dims() (rows, width int) { return s.rows, len(s.columns) }
func (s sheet) At(i, j int) float64     { return s.columns[j][i] }
func (s sheet) T() mat.Matrix           { return mat.Transpose{Matrix: s} }
func (s sheet) Names() []string         { return s.names }

// add puts a column on the right.
func (s *sheet) add(name string, values []float64) {
	s.names = append(s.names, name)
	s.columns = append(s.columns, values)
}

// addMatrix puts copies of a matrix's columns on the right, with a prefix to their names.
func (s *sheet) addMatrix(prefix string, names []string, m mat.Matrix) {
	cells := make([]float64, s.rows*len(names))
	for j, name := range names {
		values := slices.Clip(cells[j*s.rows : (j+1)*s.rows])
		for i := range values {
			values[i] = m.At(i, j)
		}
		s.add(prefix+name, values)
	}
}

// extend puts the rows of next below those of s, which may be the zero sheet.
func (s *sheet) extend(next sheet) {
	if s.columns == nil {
		s.columns = make([][]float64, len(next.columns))
		s.names = next.names
	}
	for j := range s.columns {
		s.columns[j] = append(s.columns[j], next.columns[j]...)
	}
	s.rows += next.rows
}

// pick returns the given rows.
func (s sheet) pick(rows ...int) sheet {
	s.rows = len(rows)
	s.columns = mapped(s.columns, func(values []float64) []float64 { return pick(values, rows) })
	return s
}

// unnamed returns the sheet for a comparison of its numbers alone.
func (s sheet) unnamed() sheet {
	s.names = nil
	return s
}

// rowOf returns a sheet of one row, with no names.
func rowOf(values ...float64) sheet {
	return sheet{rows: 1, columns: slices.Collect(slices.Chunk(values, 1))}
}

// flatten copies all that an output holds: the response, the predictors, and the
// numbers, codes and parts of each non-matrix term.
func flatten[M mat.Matrix](out *modelcols.Output[M]) sheet {
	s := sheet{rows: out.Len()}
	if out.Response != nil {
		s.addMatrix("response ", out.Response.Names(), out.Response)
	}
	s.addMatrix("", namesOf(out.Predictors), out.Predictors)
	for i, auxiliary := range out.Auxiliary {
		role := auxiliary.Term.Role()
		for k, values := range auxiliary.Factors {
			operand := fmt.Sprintf("%s operand %d", role, k+1)
			for _, numbers := range values.Numbers {
				s.add(operand, slices.Clone(numbers))
			}
			if hasCodes(auxiliary.Term.Operands()[k]) {
				s.add(operand, mapped(values.Codes, func(code int32) float64 { return float64(code) }))
			}
		}
		for _, part := range out.Parts(i) {
			s.addMatrix(role+" part ", namesOf(part), part)
		}
	}
	return s
}

func hasCodes(operand term.Term) bool {
	switch operand.(type) {
	case term.CategoricalTerm, term.GroupedTerm:
		return true
	}
	return false
}
