package apply

import (
	"errors"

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

func saveCoding(factor term.CategoricalTerm) *savedCoding {
	saved := &savedCoding{Name: contrasts.Name(factor.Coding())}
	reduced, full := factor.Contrast(), factor.WithRank(term.Full).Contrast()
	levels, base := factor.Levels(), baseOf(reduced)
	for _, name := range []string{"dummy", "effects"} {
		if like, err := term.NewCategorical(factor, pattern(name, base), levels); err == nil &&
			sameMatrix(like.Contrast(), reduced) && sameMatrix(like.WithRank(term.Full).Contrast(), full) {
			saved.Pattern, saved.Base = name, base
			return saved
		}
	}
	if saved.Reduced = saveMatrix(reduced); !sameMatrix(full, factor.WithRank(term.PerLevel).Contrast()) {
		saved.Full = saveMatrix(full)
	}
	return saved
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
		saved.Names, saved.Suffixes = append(saved.Names, m.Label(j).Name), append(saved.Suffixes, m.Label(j).Suffix)
	}
	for i := range levels {
		m.DoRowNonZero(i, func(i, j int, v float64) {
			saved.Columns[i], saved.Values[i] = append(saved.Columns[i], j), append(saved.Values[i], v)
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
	consistent := m != nil && len(m.Names) == len(m.Suffixes) && len(m.Columns) == len(m.Values)
	for i := 0; consistent && i < len(m.Columns); i++ {
		consistent = len(m.Columns[i]) == len(m.Values[i])
	}
	if !consistent {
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
