// Package sample keeps numbers in order to find their exact quantiles.
package sample

import (
	"math"
	"math/bits"
	"slices"
)

// Sample holds finite numbers in parts, so that merging copies nothing.
type Sample struct{ Parts [][]float64 }

// Of returns the sample of the values, which it adopts.
func Of(values []float64) Sample { return Sample{Parts: [][]float64{values}} }

// Add takes in a copy of values.
func (s *Sample) Add(values []float64) {
	if len(values) > 0 {
		s.Parts = append(s.Parts, slices.Clone(values))
	}
}

// Merge takes over the numbers of other.
func (s *Sample) Merge(other Sample) { s.Parts = append(s.Parts, other.Parts...) }

// Len returns how many numbers there are.
func (s Sample) Len() int {
	n := 0
	for _, part := range s.Parts {
		n += len(part)
	}
	return n
}

// Range returns the least and the greatest number.
func (s Sample) Range() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, part := range s.Parts {
		for _, v := range part {
			if v < low {
				low = v
			}
			if v > high {
				high = v
			}
		}
	}
	return low, high
}

// Within returns the numbers in [low, high].
func (s Sample) Within(low, high float64) Sample {
	outside := func(v float64) bool { return v < low || v > high }
	var within Sample
	for _, part := range s.Parts {
		if slices.ContainsFunc(part, outside) {
			part = slices.DeleteFunc(slices.Clone(part), outside)
		}
		within.Parts = append(within.Parts, part)
	}
	return within
}

// Distinct returns each number once. It uses a hash table with linear probing,
// which is several times faster than a map or a sort.
func (s Sample) Distinct() Sample {
	const (
		empty       = 0
		goldenRatio = 0x9e3779b97f4a7c15 // the multiplier of Fibonacci hashing
	)
	tableBits := bits.Len(uint(s.Len()*4/3 + 1))
	table := make([]uint64, 1<<tableBits)
	var distinct []float64
	for _, part := range s.Parts {
		for _, v := range part {
			// Adding 0 turns -0 into 0. Only a NaN has every bit set, so no key is empty.
			key := ^math.Float64bits(v + 0)
			slot := (key ^ key>>32) * goldenRatio >> (64 - tableBits)
			for table[slot] != empty && table[slot] != key {
				slot = (slot + 1) & uint64(len(table)-1)
			}
			if table[slot] == empty {
				table[slot] = key
				distinct = append(distinct, v)
			}
		}
	}
	return Of(distinct)
}

// Quantiles returns the quantiles of a non-empty sample at probabilities in
// increasing order, interpolated linearly as numpy and R do by default.
func (s Sample) Quantiles(probabilities []float64) []float64 {
	last := s.Len() - 1
	var ranks []int
	for _, p := range probabilities {
		below := int(p * float64(last))
		ranks = append(ranks, below, min(below+1, last))
	}
	slices.Sort(ranks)
	ranks = slices.Compact(ranks)
	selected := s.selectRanks(ranks, 0)
	atRank := func(rank int) float64 {
		i, _ := slices.BinarySearch(ranks, min(rank, last))
		return selected[i]
	}

	quantiles := make([]float64, len(probabilities))
	for i, p := range probabilities {
		position := p * float64(last)
		rank := int(position)
		below, above := atRank(rank), atRank(rank+1)
		quantiles[i] = min(below+(position-float64(rank))*(above-below), above)
	}
	return quantiles
}

// selectRanks returns the numbers at increasing ranks, counted from 0, by bucket
// selection. It counts the numbers in bins of equal width, and looks again only
// into the few bins that hold a wanted rank.
func (s Sample) selectRanks(ranks []int, depth int) []float64 {
	const (
		bins    = 1 << 12
		deepest = 4 // beyond which the numbers are so skewed that sorting is safer
	)
	low, high := s.Range()
	if low == high {
		return slices.Repeat([]float64{low}, len(ranks))
	}
	scale := (bins - 1) / (high - low)
	if s.Len() <= bins || depth == deepest || scale == 0 || math.IsInf(scale, 0) {
		return s.selectBySorting(ranks)
	}
	binOf := func(v float64) int { return int((v - low) * scale) }

	counts := make([]int, bins)
	for _, part := range s.Parts {
		for _, v := range part {
			counts[binOf(v)]++
		}
	}

	ranksInBin := make([][]int, bins)
	members := make([][]float64, bins) // nil for a bin that holds no wanted rank
	bin, before := 0, 0
	for _, rank := range ranks {
		for rank >= before+counts[bin] {
			before += counts[bin]
			bin++
		}
		ranksInBin[bin] = append(ranksInBin[bin], rank-before)
		if members[bin] == nil {
			members[bin] = make([]float64, 0, counts[bin])
		}
	}
	for _, part := range s.Parts {
		for _, v := range part {
			if bin := binOf(v); members[bin] != nil {
				members[bin] = append(members[bin], v)
			}
		}
	}

	selected := make([]float64, 0, len(ranks))
	for bin, values := range members {
		if values != nil {
			selected = append(selected, Of(values).selectRanks(ranksInBin[bin], depth+1)...)
		}
	}
	return selected
}

func (s Sample) selectBySorting(ranks []int) []float64 {
	sorted := slices.Concat(s.Parts...)
	slices.Sort(sorted)
	selected := make([]float64, len(ranks))
	for i, rank := range ranks {
		selected[i] = sorted[rank]
	}
	return selected
}
