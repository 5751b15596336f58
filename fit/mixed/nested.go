package mixed

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/mixedfit"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// One model is nested in another if the other's fixed columns span its own, and if
// the other can imitate each block of its correlated random columns (see [imitation]).
// One QR factorization of all the columns, side by side, answers each question of spans.

// checkNested fails unless small is strictly nested in large. It also reports
// whether their fixed columns are the very same numbers.
func checkNested(small, large Candidate, data frame.Source) (sameFixed bool, err error) {
	switch {
	case !reflect.DeepEqual(familyOf(small), familyOf(large)) || !reflect.DeepEqual(small.Link(), large.Link()):
		return false, errors.New("they are not nested: their families or links differ")
	case small.Parameters() == large.Parameters():
		return false, fmt.Errorf("they are not strictly nested: each has %d parameters", small.Parameters())
	case small.Parameters() > large.Parameters():
		return false, errors.New("they are not strictly nested: the models must all grow or all shrink")
	}
	outer := placeColumns(large, 0)
	inner := placeColumns(small, outer.end)
	imitations, gap := listImitations(inner, outer) // gap is the column of the difference between the offsets

	triangle := qr.New(gap + 1)
	sameFixed = true
	for both, err := range modelcols.StreamAll([]*apply.Design{large.Design(), small.Design()}, data) {
		if err != nil {
			return false, err
		}
		all := dense.New(both[0].Len(), gap+1)
		outer.copyTo(all, both[0])
		inner.copyTo(all, both[1])
		for _, im := range imitations {
			if err := im.add(all, both[1], both[0]); err != nil {
				return false, err
			}
		}
		setOffsetGaps(all, both[0].Offset(), both[1].Offset())
		clearInfiniteRows(all)
		triangle.Add(all.Data, make([]float64, all.Rows), nil)
		sameFixed = sameFixed && slices.Equal(both[0].Predictors.RawMatrix().Data, both[1].Predictors.RawMatrix().Data)
	}
	// firstOutside returns the first of some columns that others do not span, or -1.
	firstOutside := func(columns, others []int) int {
		kept := triangle.Solve(slices.Concat(others, columns)).Kept
		return slices.IndexFunc(columns, func(j int) bool { return slices.Contains(kept, j) })
	}

	if j := firstOutside(inner.fixed, outer.fixed); j >= 0 {
		return false, fmt.Errorf("they are not nested: the larger does not span the column %q", small.Design().Predictors().Names()[j])
	}
	if firstOutside([]int{gap}, outer.fixed) >= 0 {
		return false, errors.New("they are not nested: their offsets differ")
	}
	spans := func(others, columns []int) bool { return firstOutside(columns, others) < 0 }
	for _, block := range inner.blocks {
		holds := func(im *imitation) bool { return im.block == block && im.holds(spans) }
		if !slices.ContainsFunc(imitations, holds) {
			return false, fmt.Errorf("they do not seem to be nested: no term of the larger holds %s", term.Name(block.term))
		}
	}
	return sameFixed, nil
}

// placement says where a model's columns are, among those of two models.
type placement struct {
	fixed     []int
	groupings [][]*placedBlock
	blocks    []*placedBlock // of all the groupings
	starts    []int          // of the fixed columns, and then of each random term
	end       int
}

type placedBlock struct {
	term    term.AuxiliaryTerm
	groups  term.GroupedTerm
	columns []int
}

func placeColumns(m Candidate, start int) placement {
	p := placement{starts: []int{start}, end: start + m.Design().Predictors().Width()}
	p.fixed = indexes(start, p.end)
	mixed, ok := m.(*Model)
	if !ok {
		return p
	}
	structure := mixed.state.Structure
	var firsts []int // of each grouping
	for _, g := range structure.Groupings {
		firsts = append(firsts, p.end)
		var blocks []*placedBlock
		for _, b := range g.Blocks {
			blocks = append(blocks, &placedBlock{term: b.Term, groups: g.Groups, columns: indexes(p.end+b.Start, p.end+b.End)})
		}
		p.groupings = append(p.groupings, blocks)
		p.blocks = append(p.blocks, blocks...)
		p.end += len(g.Columns)
	}
	for _, t := range structure.Terms {
		p.starts = append(p.starts, firsts[t.Grouping]+t.Start)
	}
	return p
}

func indexes(start, end int) []int {
	var list []int
	for j := start; j < end; j++ {
		list = append(list, j)
	}
	return list
}

// copyTo puts a model's columns in their places.
func (p placement) copyTo(all dense.Matrix, columns *modelcols.Columns) {
	matrices := []*modelcols.Matrix{columns.Predictors}
	for i, values := range columns.Auxiliary {
		if mixedfit.IsRandom(values.Term) {
			matrices = append(matrices, columns.Parts(i)[0])
		}
	}
	for i, m := range matrices {
		view := mixedfit.View(m)
		all.Slice(0, all.Rows, p.starts[i], p.starts[i]+view.Cols).CopyFrom(view)
	}
}

// setOffsetGaps sets the last column to the difference of two offsets, beyond
// rounding. Either may be nil.
func setOffsetGaps(all dense.Matrix, a, b []float64) {
	gaps := make([]float64, all.Rows)
	copy(gaps, a)
	for i, offset := range b {
		gaps[i] -= offset
		if math.Abs(gaps[i]) <= 1e-12*math.Abs(offset) {
			gaps[i] = 0
		}
	}
	for i, gap := range gaps {
		all.Set(i, all.Cols-1, gap)
	}
}

// clearInfiniteRows leaves out the rows that a fit can have had only at weight zero.
func clearInfiniteRows(all dense.Matrix) {
	for i := range all.Rows {
		if slices.ContainsFunc(all.Row(i), func(v float64) bool { return !(math.Abs(v) <= math.MaxFloat64) }) {
			clear(all.Row(i))
		}
	}
}
