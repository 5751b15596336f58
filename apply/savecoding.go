package apply

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// pattern returns one of the codings that suit very many levels. They are
// saved by their base level, and not cell by cell.
func pattern(name string, base int) contrasts.Coding {
	switch name {
	case "dummy":
		return contrasts.Dummy{Base: contrasts.ByPosition(base)}
	case "effects":
		return contrasts.Effects{Base: contrasts.ByPosition(base)}
	}
	return nil
}

// saveCoding returns the coding of a factor in reduced rank.
func saveCoding(factor term.CategoricalTerm) *savedCoding {
	saved := &savedCoding{Name: contrasts.Name(factor.Coding())}
	base := baseOf(factor.Contrast())
	for _, name := range []string{"dummy", "effects"} {
		if isCodedBy(factor, pattern(name, base)) {
			saved.Pattern = name
			saved.Base = base
			return saved
		}
	}
	saved.Reduced = saveMatrix(factor.Contrast())
	full := factor.WithRank(term.Full).Contrast()
	if !sameMatrix(full, factor.WithRank(term.PerLevel).Contrast()) {
		saved.Full = saveMatrix(full)
	}
	return saved
}

// isCodedBy reports whether coding gives the factor's matrices, in reduced and in full rank.
func isCodedBy(factor term.CategoricalTerm, coding contrasts.Coding) bool {
	recoded, err := term.NewCategorical(factor, coding, factor.Levels())
	return err == nil &&
		sameMatrix(recoded.Contrast(), factor.Contrast()) &&
		sameMatrix(recoded.WithRank(term.Full).Contrast(), factor.WithRank(term.Full).Contrast())
}

// baseOf returns the first level that has no 1 on the diagonal.
func baseOf(m *contrasts.Matrix) int {
	levels, width := m.Dims()
	base := 0
	for base < min(levels-1, width) && m.At(base, base) == 1 {
		base++
	}
	return base
}

// sameMatrix compares cells and labels, in time that follows the cells which are not zero.
func sameMatrix(a, b *contrasts.Matrix) bool {
	levels, width := a.Dims()
	if otherLevels, otherWidth := b.Dims(); levels != otherLevels || width != otherWidth {
		return false
	}
	same := true
	inA := func(i, j int, v float64) { same = same && a.At(i, j) == v }
	inB := func(i, j int, v float64) { same = same && b.At(i, j) == v }
	for i := 0; same && i < levels; i++ {
		a.DoRowNonZero(i, inB)
		b.DoRowNonZero(i, inA)
	}
	for j := 0; same && j < width; j++ {
		same = a.Label(j) == b.Label(j)
	}
	return same
}

func saveMatrix(m *contrasts.Matrix) *savedMatrix {
	levels, width := m.Dims()
	saved := &savedMatrix{Columns: make([][]int, levels), Values: make([][]float64, levels)}
	for j := range width {
		saved.Names = append(saved.Names, m.Label(j).Name)
		saved.Suffixes = append(saved.Suffixes, m.Label(j).Suffix)
	}
	for i := range levels {
		m.DoRowNonZero(i, func(i, j int, v float64) {
			saved.Columns[i] = append(saved.Columns[i], j)
			saved.Values[i] = append(saved.Values[i], v)
		})
	}
	return saved
}

// loadedCoding is a saved coding, which is good for the saved levels alone.
type loadedCoding struct{ saved *savedCoding }

func (c loadedCoding) Name() string { return c.saved.Name }

func (c loadedCoding) Contrast(levels []frame.Value) (*contrasts.Matrix, error) {
	if coding := pattern(c.saved.Pattern, c.saved.Base); coding != nil {
		return coding.Contrast(levels)
	}
	return c.saved.Reduced.load()
}

func (c loadedCoding) FullContrast(levels []frame.Value) (*contrasts.Matrix, error) {
	if c.saved.Full != nil {
		return c.saved.Full.load()
	}
	return contrasts.Full(pattern(c.saved.Pattern, c.saved.Base), levels)
}

func (m *savedMatrix) load() (*contrasts.Matrix, error) {
	sameLength := func(columns []int, values []float64) bool { return len(columns) == len(values) }
	if m == nil || len(m.Names) != len(m.Suffixes) || !slices.EqualFunc(m.Columns, m.Values, sameLength) {
		return nil, errors.New("a contrast matrix is missing or ragged")
	}
	labels := make([]contrasts.Label, len(m.Names))
	for j := range labels {
		labels[j] = contrasts.Label{Name: m.Names[j], Suffix: m.Suffixes[j]}
	}
	return contrasts.NewMatrix(m, labels)
}

// Dims, At, T and DoRowNonZero let contrasts.NewMatrix read the cells.

func (m *savedMatrix) Dims() (levels, width int) { return len(m.Columns), len(m.Names) }
func (m *savedMatrix) T() mat.Matrix             { return mat.Transpose{Matrix: m} }

func (m *savedMatrix) At(i, j int) (value float64) {
	m.DoRowNonZero(i, func(_, column int, v float64) {
		if column == j {
			value = v
		}
	})
	return value
}

func (m *savedMatrix) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	for k, j := range m.Columns[i] {
		fn(i, j, m.Values[i][k])
	}
}
