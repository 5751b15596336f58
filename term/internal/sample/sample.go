// Package sample keeps numbers in order to find their exact quantiles.
package sample

import (
	"math"
	"math/bits"
	"slices"
)

// Sample holds finite numbers in parts, so that merging copies nothing.
type Sample struct{ Parts [][]float64 }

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

// Distinct returns each number once. Its hash table is several times faster
// than a map or a sort.
func (s Sample) Distinct() Sample {
	shift := bits.LeadingZeros64(uint64(s.Len()*4/3 + 1))
	table := make([]uint64, 1<<(64-shift))
	var distinct []float64
	for _, part := range s.Parts {
		for _, v := range part {
			key := ^math.Float64bits(v + 0) // never 0, the empty slot; adding 0 turns -0 into 0
			slot := (key ^ key>>32) * 0x9e3779b97f4a7c15 >> shift
			for table[slot] != 0 && table[slot] != key {
				slot = (slot + 1) & uint64(len(table)-1)
			}
			if table[slot] == 0 {
				table[slot], distinct = key, append(distinct, v)
			}
		}
	}
	return Sample{[][]float64{distinct}}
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
	wanted := slices.Compact(slices.Sorted(slices.Values(ranks)))
	found := s.selectRanks(wanted, 0)
	quantiles := make([]float64, len(probabilities))
	for i, p := range probabilities {
		at, _ := slices.BinarySearch(wanted, ranks[2*i])
		below, above := found[at], found[at+ranks[2*i+1]-ranks[2*i]]
		quantiles[i] = min(below+(p*float64(last)-float64(ranks[2*i]))*(above-below), above)
	}
	return quantiles
}

// selectRanks returns the numbers at increasing ranks, counted from 0. It
// counts the numbers in equal ranges, and looks again only into the few ranges
// that hold a wanted rank.
func (s Sample) selectRanks(ranks []int, depth int) []float64 {
	const bins, deepest = 1 << 12, 4
	found := make([]float64, 0, len(ranks))
	low, high := s.Range()
	if low == high {
		return slices.Repeat([]float64{low}, len(ranks))
	}
	scale := (bins - 1) / (high - low)
	if s.Len() <= bins || depth == deepest || scale == 0 || math.IsInf(scale, 0) {
		sorted := slices.Concat(s.Parts...)
		slices.Sort(sorted)
		for _, rank := range ranks {
			found = append(found, sorted[rank])
		}
		return found
	}
	counts := make([]int, bins)
	for _, part := range s.Parts {
		for _, v := range part {
			counts[int((v-low)*scale)]++
		}
	}
	binRanks, members := make([][]int, bins), make([][]float64, bins)
	bin, before := 0, 0
	for _, rank := range ranks {
		for ; rank >= before+counts[bin]; bin++ {
			before += counts[bin]
		}
		if binRanks[bin] = append(binRanks[bin], rank-before); members[bin] == nil {
			members[bin] = make([]float64, 0, counts[bin])
		}
	}
	for _, part := range s.Parts {
		for _, v := range part {
			if bin := &members[int((v-low)*scale)]; *bin != nil {
				*bin = append(*bin, v)
			}
		}
	}
	for bin, values := range members {
		if values != nil {
			found = append(found, Sample{[][]float64{values}}.selectRanks(binRanks[bin], depth+1)...)
		}
	}
	return found
}
