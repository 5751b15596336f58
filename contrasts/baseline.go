package contrasts

import (
	"slices"

	"github.com/termwise/termwise/frame"
)

// The codings in this file have a column for each level but one, the base.

// Dummy is treatment coding, the default: an indicator for each level but the
// base. A coefficient is its level's difference from the base.
type Dummy struct{ Base Level }

// Contrast implements [Coding].
func (c Dummy) Contrast(levels []frame.Value) (*Matrix, error) {
	b, err := newBaseline(c.Base, levels)
	if err != nil {
		return nil, err
	}
	return build(len(levels), len(levels)-1, b.labels("T."), func(i int, set setCell) {
		if i != b.base {
			set(b.column(i), 1)
		}
	})
}

// String spells the coding as a formula does.
func (c Dummy) String() string { return c.Base.spellCall("Treatment", Level{}) }

// FullDummy has an indicator for every level, even beside an intercept.
type FullDummy struct{}

// Contrast implements [Coding].
func (FullDummy) Contrast(levels []frame.Value) (*Matrix, error) {
	identity := func(i int, set setCell) { set(i, 1) }
	return build(len(levels), len(levels), levelLabels(levels, ""), identity)
}

// String spells the coding as a formula does.
func (FullDummy) String() string { return "FullDummy" }

// Effects is sum-to-zero coding: like [Dummy], but the base is -1 in every
// column. A coefficient is its level's difference from the mean of all levels.
// patsy's Sum and R's contr.sum are Effects{Base: ByPosition(-1)}.
type Effects struct{ Base Level }

// Contrast implements [Coding].
func (c Effects) Contrast(levels []frame.Value) (*Matrix, error) {
	b, err := newBaseline(c.Base, levels)
	if err != nil {
		return nil, err
	}
	width := len(levels) - 1
	return build(len(levels), width, b.labels("S."), func(i int, set setCell) {
		if i != b.base {
			set(b.column(i), 1)
			return
		}
		for j := range width {
			set(j, -1)
		}
	})
}

// FullContrast implements [FullRanker]: a constant, then the reduced form.
func (c Effects) FullContrast(levels []frame.Value) (*Matrix, error) {
	m, err := c.Contrast(levels)
	if err != nil {
		return nil, err
	}
	return withConstant(m, m.labelsAfter(Label{Name: "mean", Suffix: "[mean]"}))
}

// String spells the coding as a formula does.
func (c Effects) String() string { return c.Base.spellCall("Sum", ByPosition(-1)) }

// Helmert compares each level with the mean of those before it, the base
// coming first. Column j is -1 for the j+1 earlier levels and j+1 for its
// own, so a coefficient is that difference divided by j+2.
type Helmert struct{ Base Level }

// Contrast implements [Coding].
func (c Helmert) Contrast(levels []frame.Value) (*Matrix, error) {
	b, err := newBaseline(c.Base, levels)
	if err != nil {
		return nil, err
	}
	return buildDense(len(levels), len(levels)-1, b.labels("H."), func(i, j int) float64 {
		switch {
		case i == b.base || b.column(i) < j:
			return -1
		case b.column(i) == j:
			return float64(j + 1)
		}
		return 0
	})
}

// FullContrast implements [FullRanker]: a constant, then the reduced form.
func (c Helmert) FullContrast(levels []frame.Value) (*Matrix, error) {
	m, err := c.Contrast(levels)
	if err != nil {
		return nil, err
	}
	return withConstant(m, m.labelsAfter(Label{Name: "intercept", Suffix: "[H.intercept]"}))
}

// String spells the coding as a formula does.
func (c Helmert) String() string { return c.Base.spellCall("Helmert", Level{}) }

// Simple is [Dummy] less 1/k in every cell, for k levels: the same
// coefficients, with the mean of all levels as the intercept.
type Simple struct{ Base Level }

// Contrast implements [Coding].
func (c Simple) Contrast(levels []frame.Value) (*Matrix, error) {
	b, err := newBaseline(c.Base, levels)
	if err != nil {
		return nil, err
	}
	k := float64(len(levels))
	return buildDense(len(levels), len(levels)-1, positional(b.labels(""), levels, "Simp."), func(i, j int) float64 {
		if i != b.base && b.column(i) == j {
			return (k - 1) / k
		}
		return -1 / k
	})
}

// FullContrast implements [FullRanker]: a constant, then the reduced form.
func (c Simple) FullContrast(levels []frame.Value) (*Matrix, error) {
	m, err := c.Contrast(levels)
	if err != nil {
		return nil, err
	}
	return withConstant(m, positional(m.labelsAfter(Label{Name: "mean"}), levels, "Simp."))
}

// String spells the coding as a formula does.
func (c Simple) String() string { return c.Base.spellCall("Simple", Level{}) }

// SeqDiff is sequential, or backward, difference coding: a coefficient is a
// level's difference from the one before it. Its column is named for the later
// level in Go formulas and, as patsy does, for the earlier in parsed ones.
type SeqDiff struct{}

// Contrast implements [Coding].
func (SeqDiff) Contrast(levels []frame.Value) (*Matrix, error) {
	b, err := newBaseline(Level{}, levels)
	if err != nil {
		return nil, err
	}
	k := len(levels)
	return buildDense(k, k-1, positional(b.labels(""), levels, "D."), func(i, j int) float64 {
		if i > j {
			return float64(j+1) / float64(k)
		}
		return float64(j+1-k) / float64(k)
	})
}

// FullContrast implements [FullRanker]: a constant, then the reduced form.
func (c SeqDiff) FullContrast(levels []frame.Value) (*Matrix, error) {
	m, err := c.Contrast(levels)
	if err != nil {
		return nil, err
	}
	return withConstant(m, positional(m.labelsAfter(Label{Name: "mean"}), levels, "D."))
}

// String spells the coding as a formula does.
func (SeqDiff) String() string { return "Diff" }

// baseline is the levels of a factor, of which one has no column.
type baseline struct {
	levels []frame.Value
	base   int // the index of that one
}

func newBaseline(base Level, levels []frame.Value) (baseline, error) {
	i, err := base.index(levels)
	return baseline{levels, i}, err
}

// column returns the column of a level other than the base.
func (b baseline) column(level int) int {
	if level > b.base {
		return level - 1
	}
	return level
}

// labels names each column for its level, with a prefix in patsy's suffix.
func (b baseline) labels(prefix string) labeller {
	label := levelLabels(b.levels, prefix)
	return func(j int) Label {
		if j >= b.base {
			j++
		}
		return label(j)
	}
}

// levelLabels names column j for level j.
func levelLabels(levels []frame.Value, prefix string) labeller {
	levels = slices.Clone(levels)
	return func(j int) Label {
		name := levels[j].String()
		return Label{Name: name, Suffix: "[" + prefix + name + "]"}
	}
}

// positional keeps the names of label, but gives column j the suffix of level
// j whatever it compares, which is how patsy labels its Diff and Simple.
func positional(label labeller, levels []frame.Value, prefix string) labeller {
	byPosition := levelLabels(levels, prefix)
	return func(j int) Label { return Label{Name: label(j).Name, Suffix: byPosition(j).Suffix} }
}
