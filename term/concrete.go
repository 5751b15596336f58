package term

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
)

// Concrete is a factor that knows its columns: a [ContinuousTerm], a
// [CategoricalTerm], or a [GroupedTerm], which has none.
type Concrete interface {
	Term
	// Source returns the factor that gives the values, with what its
	// transforms have learned.
	Source() Term
	// Width returns the number of columns.
	Width() int

	concrete()
}

// sourceOf returns t as the source of a continuous or a categorical term.
func sourceOf(t Term) (Term, error) {
	t = withoutLearning(t)
	if err := firstError(t); err != nil {
		return nil, err
	}
	if _, isGroup := asGroup(t); isGroup {
		return nil, errorAt(t, errGroupMisplaced)
	}
	if !isFactor(t) {
		return nil, errorAt(t, errors.New("only a single factor can be made concrete"))
	}
	return t, nil
}

// Summary describes the non-missing values of a numeric variable. Variance
// divides by n-1. What is not known is NaN.
type Summary struct {
	Mean, Variance, Min, Max float64
}

// ContinuousTerm is a numeric factor, whose values are its columns.
type ContinuousTerm struct {
	source  Term
	width   int
	summary Summary
}

// NewContinuous returns source as a numeric factor of the given number of columns.
func NewContinuous(source Term, width int) (ContinuousTerm, error) {
	source, err := sourceOf(source)
	if err != nil {
		return ContinuousTerm{}, err
	}
	if width < 1 {
		return ContinuousTerm{}, errorAt(source, errors.New("a numeric factor needs at least one column"))
	}
	nan := math.NaN()
	unknown := Summary{Mean: nan, Variance: nan, Min: nan, Max: nan}
	return ContinuousTerm{source: source, width: width, summary: unknown}, nil
}

// Summary returns the statistics that a schema keeps for a plain variable.
func (t ContinuousTerm) Summary() Summary { return t.summary }

// WithSummary returns t with the given statistics.
func (t ContinuousTerm) WithSummary(s Summary) ContinuousTerm {
	t.summary = s
	return t
}

// Source implements [Concrete].
func (t ContinuousTerm) Source() Term { return t.source }

// Width implements [Concrete].
func (t ContinuousTerm) Width() int { return t.width }

// String gives "x(continuous)" for a variable, and otherwise shows the source.
func (t ContinuousTerm) String() string {
	if _, plain := t.source.(VariableTerm); plain || t.source == nil {
		return Name(t.source) + "(continuous)"
	}
	return t.source.String()
}

// Operands returns the source.
func (t ContinuousTerm) Operands() []Term { return []Term{t.source} }

func (ContinuousTerm) concrete() {}

// Rank says which form of its coding a categorical factor uses.
type Rank uint8

// The forms of a coding.
const (
	Reduced  Rank = iota // beside terms that span the intercept
	Full                 // the coding's own full-rank form
	PerLevel             // an indicator for each level, whatever the coding
)

// String returns "reduced", "full" or "per-level".
func (r Rank) String() string { return [...]string{"reduced", "full", "per-level"}[min(r, PerLevel)] }

// CategoricalTerm is a factor with levels, whose columns come from a contrast matrix.
type CategoricalTerm struct {
	*coded
	rank Rank
}

// coded is what all ranks of a categorical factor share.
type coded struct {
	source   Term
	levels   []frame.Value
	coding   contrasts.Coding
	matrices [PerLevel + 1]*contrasts.Matrix
}

// NewCategorical returns source as a factor with the given levels, in reduced
// rank. A nil coding is [contrasts.Dummy].
func NewCategorical(source Term, coding contrasts.Coding, levels []frame.Value) (CategoricalTerm, error) {
	source, err := sourceOf(source)
	if err != nil {
		return CategoricalTerm{}, err
	}
	if coding == nil {
		coding = contrasts.Dummy{}
	}
	c := &coded{source: source, levels: slices.Clone(levels), coding: coding}
	if err := c.makeMatrices(); err != nil {
		return CategoricalTerm{}, errorAt(source, err)
	}
	return CategoricalTerm{coded: c}, nil
}

// makeMatrices makes the contrast matrix of each rank.
func (c *coded) makeMatrices() (err error) {
	c.matrices[Reduced], err = contrasts.Reduced(c.coding, c.levels)
	if err != nil {
		return err
	}
	c.matrices[PerLevel], err = contrasts.FullDummy{}.Contrast(c.levels)
	if err != nil {
		return err
	}
	if _, own := c.coding.(contrasts.FullRanker); own {
		c.matrices[Full], err = contrasts.Full(c.coding, c.levels)
		return err
	}
	c.matrices[Full] = c.matrices[PerLevel]
	return nil
}

// shared lets the zero CategoricalTerm act as an invalid term.
func (t CategoricalTerm) shared() *coded {
	if t.coded == nil {
		empty := new(contrasts.Matrix)
		return &coded{matrices: [...]*contrasts.Matrix{empty, empty, empty}}
	}
	return t.coded
}

// Levels returns the levels, in the order of the contrast matrix's rows.
func (t CategoricalTerm) Levels() []frame.Value { return slices.Clone(t.shared().levels) }

// Coding returns the coding.
func (t CategoricalTerm) Coding() contrasts.Coding { return t.shared().coding }

// Rank returns the form of the coding in use.
func (t CategoricalTerm) Rank() Rank { return t.rank }

// WithRank returns t in another form of its coding.
func (t CategoricalTerm) WithRank(r Rank) CategoricalTerm {
	t.rank = min(r, PerLevel)
	return t
}

// Contrast returns the contrast matrix in use.
func (t CategoricalTerm) Contrast() *contrasts.Matrix { return t.shared().matrices[t.rank] }

// Source implements [Concrete].
func (t CategoricalTerm) Source() Term { return t.shared().source }

// Width implements [Concrete].
func (t CategoricalTerm) Width() int {
	_, width := t.Contrast().Dims()
	return width
}

// String shows the coding and the numbers of levels and columns: "c(DummyCoding:3→2)".
func (t CategoricalTerm) String() string {
	coding := t.Coding()
	if t.rank == PerLevel {
		coding = contrasts.FullDummy{}
	}
	return fmt.Sprintf("%s(%s:%d→%d)", Name(t.Source()), contrasts.Name(coding), len(t.shared().levels), t.Width())
}

// Operands returns the source.
func (t CategoricalTerm) Operands() []Term { return []Term{t.Source()} }

func (CategoricalTerm) concrete() {}
