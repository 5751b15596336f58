package mixed

import (
	"fmt"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/mixedfit"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// imitation asks whether a grouping of a larger model can stand for a block of a smaller.
//
// Each of the block's groups must lie within one of the grouping's. If they are the
// same groups, it is enough that a block of the grouping spans the block's columns.
// If they are finer, as those of (1 | g:a) are beside (0 + a | g), the rows are split
// by the further factors. The block's columns in each split must be spanned, here
// by the column of that level of a.
type imitation struct {
	block    *placedBlock
	grouping []*placedBlock

	splitOf []int   // by group of the block
	splits  [][]int // the columns that hold the block's in the rows of one split, and zero elsewhere

	within  []int32 // by group of the block: the grouping's group that it has been met in, or unmet
	crosses bool    // whether one has been met in two
}

const unmet = -1

// listImitations returns those that could hold, and the column after the last of theirs.
func listImitations(inner, outer placement) (all []*imitation, end int) {
	end = inner.end
	for _, block := range inner.blocks {
		for _, grouping := range outer.groupings {
			splitOf, splits := splitGroups(block.groups, grouping[0].groups)
			room := 0
			for _, other := range grouping {
				room += len(other.columns)
			}
			if splits > room {
				continue
			}
			im := &imitation{block: block, grouping: grouping, splitOf: splitOf}
			im.within = slices.Repeat([]int32{unmet}, block.groups.Len())
			for range splits {
				im.splits = append(im.splits, indexes(end, end+len(block.columns)))
				end += len(block.columns)
			}
			all = append(all, im)
		}
	}
	return all, end
}

// splitGroups numbers the fine groups by their labels in the factors that the coarse ones lack.
func splitGroups(fine, coarse term.GroupedTerm) (splitOf []int, splits int) {
	splitOf = make([]int, fine.Len())
	// Every group has rows. So groups that lie within as many others are the same ones.
	if fine.Len() <= coarse.Len() {
		return splitOf, 1
	}
	var further []frame.Column
	for i, factor := range fine.Source().Operands() {
		if !slices.ContainsFunc(coarse.Source().Operands(), func(t term.Term) bool { return term.Equal(t, factor) }) {
			further = append(further, fine.Labels()[i])
		}
	}
	numbers := make(map[string]int)
	for group := range splitOf {
		key := ""
		for _, labels := range further {
			key += fmt.Sprintf("%q", labels.At(group))
		}
		if _, known := numbers[key]; !known {
			numbers[key] = len(numbers)
		}
		splitOf[group] = numbers[key]
	}
	return splitOf, len(numbers)
}

// add takes in some rows of both models, and fills the columns of the splits.
func (im *imitation) add(all dense.Matrix, small, large *modelcols.Columns) error {
	coarse := im.grouping[0].codes(large)
	for i, group := range im.block.codes(small) {
		if group < 0 || coarse[i] < 0 {
			return solve.ErrOtherRows
		}
		if im.within[group] == unmet {
			im.within[group] = coarse[i]
		}
		im.crosses = im.crosses || im.within[group] != coarse[i]
		for k, column := range im.splits[im.splitOf[group]] {
			all.Set(i, column, all.At(i, im.block.columns[k]))
		}
	}
	return nil
}

// holds answers the question, once every row has been added.
func (im *imitation) holds(spans func(others, columns []int) bool) bool {
	isUnspanned := func(split []int) bool {
		return !slices.ContainsFunc(im.grouping, func(other *placedBlock) bool { return spans(other.columns, split) })
	}
	return !im.crosses && !slices.ContainsFunc(im.splits, isUnspanned)
}

// codes returns the block's group in each of its model's rows.
func (b *placedBlock) codes(rows *modelcols.Columns) []int32 {
	i := slices.IndexFunc(rows.Auxiliary, func(a modelcols.Auxiliary) bool { return term.Equal(a.Term, b.term) })
	return mixedfit.Codes(rows.Auxiliary[i])
}
