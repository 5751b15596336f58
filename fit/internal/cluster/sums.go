package cluster

import (
	"errors"
	"slices"
	"sort"

	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/limits"
)

// Sums holds the sum of the scores in each combination of clusters that occurs.
// A row's score is its columns times a weight. Sums of parts of the rows merge,
// and their exported fields are all that package gob needs.
type Sums struct {
	Ways  []int // the number of clusters in each way
	Width int
	Whole []int // the columns that are stored for every combination

	// The combinations have slots in order of arrival.
	Keys   []int64   // by slot: the combination's codes, as the digits of a number
	Values []float64 // by slot: a row of the whole columns
	Cells  [][]Cell  // by slot: the other columns that have had a cell, in increasing order; nil for dense rows

	slots slotIndex
}

// Cell is a sum in a column that is not stored whole.
type Cell struct {
	Column int32
	Sum    float64
}

// CheckWays refuses more ways, or more clusters in them, than Sums can hold.
func CheckWays(ways []int) error {
	if len(ways) > limits.ClusterWays {
		return &limits.Error{What: "ways of clustering", Limit: limits.ClusterWays, Remedy: "leave out those that another way nests"}
	}
	if Combinations(ways) > 1<<62 {
		return errors.New("the ways of clustering must have under 2^62 possible combinations")
	}
	return nil
}

// Combinations returns how many combinations of clusters there could be.
func Combinations(ways []int) float64 {
	product := 1.0
	for _, clusters := range ways {
		product *= float64(clusters)
	}
	return product
}

// NewSums returns the sums of no rows. ways has the number of clusters in each
// way, and must pass [CheckWays].
func NewSums(ways []int, width int) *Sums { return &Sums{Ways: ways, Width: width} }

// Add takes in the score of each row of x, which is the row times its weight.
// The cluster of row i in way w is codes[w][i]. A row whose prior weight is zero
// is no observation, so a cluster of only those does not count. prior may be nil.
//
// All rows must be dense, or all sparse with the same whole columns.
func (s *Sums) Add(x cross.Rows, weights, prior []float64, codes [][]int32) {
	rows, isDense := x.Dense()
	sparse, _ := x.Sparse()
	if len(s.Keys) == 0 {
		s.Whole = sparse.WholeColumns
		if isDense {
			s.Whole = upTo(s.Width)
		}
	}
	for i, weight := range weights {
		if prior != nil && prior[i] == 0 {
			continue
		}
		slot := s.slot(s.key(codes, i))
		sums := s.row(slot)
		if isDense {
			vec.AddScaled(sums, weight, rows.Row(i))
			continue
		}
		for k, column := range sparse.Whole {
			sums[k] += weight * column[i]
		}
		for k := sparse.Starts[i]; k < sparse.Starts[i+1]; k++ {
			s.addCell(slot, Cell{Column: sparse.Columns[k], Sum: weight * sparse.Values[k]})
		}
	}
}

func upTo(n int) []int {
	indexes := make([]int, n)
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

// Merge takes in the sums of other rows, which are not used again.
func (s *Sums) Merge(other *Sums) {
	if len(s.Keys) == 0 {
		*s = *other
		return
	}
	for slot, key := range other.Keys {
		s.addSlot(key, other, slot)
	}
}

// margin returns the sums by the combinations of some of the ways, which are the set bits of chosen.
func (s *Sums) margin(chosen uint) *Sums {
	margin := &Sums{Width: s.Width, Whole: s.Whole}
	for w, clusters := range s.Ways {
		if chosen>>w&1 == 1 {
			margin.Ways = append(margin.Ways, clusters)
		}
	}
	if len(margin.Ways) == len(s.Ways) {
		return s
	}
	for slot, key := range s.Keys {
		kept, place := int64(0), int64(1)
		for w, clusters := range slices.Backward(s.Ways) {
			if chosen>>w&1 == 1 {
				kept += place * (key % int64(clusters))
				place *= int64(clusters)
			}
			key /= int64(clusters)
		}
		margin.addSlot(kept, s, slot)
	}
	return margin
}

// addSlot adds the sums in a slot of other to those of a key.
func (s *Sums) addSlot(key int64, other *Sums, from int) {
	to := s.slot(key)
	vec.AddScaled(s.row(to), 1, other.row(from))
	for _, cell := range other.cells(from) {
		s.addCell(to, cell)
	}
}

func (s *Sums) key(codes [][]int32, i int) (key int64) {
	for w, clusters := range s.Ways {
		key = key*int64(clusters) + int64(codes[w][i])
	}
	return key
}

// slot returns that of a key, after adding one if the key is new.
func (s *Sums) slot(key int64) int {
	if s.slots.isZero() {
		s.slots = newSlotIndex(s.Ways, s.Keys)
	}
	slot := s.slots.findOrAdd(key, len(s.Keys))
	if slot == len(s.Keys) {
		s.Keys = append(s.Keys, key)
		s.Values = append(s.Values, make([]float64, len(s.Whole))...)
		if len(s.Whole) < s.Width {
			s.Cells = append(s.Cells, nil)
		}
	}
	return slot
}

func (s *Sums) row(slot int) []float64 { return s.Values[slot*len(s.Whole):][:len(s.Whole)] }

func (s *Sums) cells(slot int) []Cell {
	if s.Cells == nil {
		return nil
	}
	return s.Cells[slot]
}

func (s *Sums) addCell(slot int, cell Cell) {
	cells := s.Cells[slot]
	k := sort.Search(len(cells), func(k int) bool { return cells[k].Column >= cell.Column })
	if k < len(cells) && cells[k].Column == cell.Column {
		cells[k].Sum += cell.Sum
		return
	}
	s.Cells[slot] = slices.Insert(cells, k, cell)
}

// slotIndex finds the slot of a key: in a table if there can be only few keys, and otherwise in a map.
type slotIndex struct {
	table  []int32 // the slots plus 1
	hashed map[int64]int32
}

// newSlotIndex returns the index of the given keys, which are in the order of their slots.
func newSlotIndex(ways []int, keys []int64) (index slotIndex) {
	const mostInTable = 1 << 18
	if possible := Combinations(ways); possible <= mostInTable {
		index.table = make([]int32, int(possible))
	} else {
		index.hashed = make(map[int64]int32)
	}
	for slot, key := range keys {
		index.findOrAdd(key, slot)
	}
	return index
}

func (x slotIndex) isZero() bool { return x.table == nil && x.hashed == nil }

// findOrAdd returns the slot of a key. A new key gets next.
func (x slotIndex) findOrAdd(key int64, next int) int {
	if x.table != nil {
		if x.table[key] == 0 {
			x.table[key] = int32(next + 1)
		}
		return int(x.table[key] - 1)
	}
	slot, known := x.hashed[key]
	if !known {
		slot = int32(next)
		x.hashed[key] = slot
	}
	return int(slot)
}
