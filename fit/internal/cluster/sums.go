package cluster

import (
	"errors"
	"slices"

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

	Keys   []int64          // of the combinations, in order of arrival: their codes as the digits of a number
	Values []float64        // a row of the whole columns for each key
	Cells  map[Cell]float64 // the other columns, where they are not zero

	slots map[int64]int32 // where each key is in Keys
}

// Cell is the place of a sum in a column that is not stored whole.
type Cell struct{ Slot, Column int32 }

// CheckWays refuses more ways, or more clusters in them, than Sums can hold.
func CheckWays(ways []int) error {
	if len(ways) > limits.ClusterWays {
		return &limits.Error{What: "ways of clustering", Limit: limits.ClusterWays, Remedy: "leave out those that another way nests"}
	}
	combinations := 1.0
	for _, clusters := range ways {
		combinations *= float64(clusters)
	}
	if combinations > 1<<62 {
		return errors.New("the ways of clustering must have under 2^62 possible combinations")
	}
	return nil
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
			s.addCell(Cell{Slot: slot, Column: sparse.Columns[k]}, weight*sparse.Values[k])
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
	slots := make([]int32, len(other.Keys))
	for k, key := range other.Keys {
		slots[k] = s.slot(key)
		vec.AddScaled(s.row(slots[k]), 1, other.row(int32(k)))
	}
	for cell, v := range other.Cells { // each goes to a cell of its own, so their order does not count
		s.addCell(Cell{slots[cell.Slot], cell.Column}, v)
	}
}

func (s *Sums) key(codes [][]int32, i int) (key int64) {
	for w, clusters := range s.Ways {
		key = key*int64(clusters) + int64(codes[w][i])
	}
	return key
}

// slot returns the place of a key in Keys, after adding it if it is new.
func (s *Sums) slot(key int64) int32 {
	if last := len(s.Keys) - 1; last >= 0 && s.Keys[last] == key {
		return int32(last) // as is usual when the rows are sorted by cluster
	}
	if s.slots == nil {
		s.slots = make(map[int64]int32)
		for k, key := range s.Keys {
			s.slots[key] = int32(k)
		}
	}
	slot, known := s.slots[key]
	if !known {
		slot = int32(len(s.Keys))
		s.slots[key] = slot
		s.Keys = append(s.Keys, key)
		s.Values = append(s.Values, make([]float64, len(s.Whole))...)
	}
	return slot
}

func (s *Sums) row(slot int32) []float64 {
	return s.Values[int(slot)*len(s.Whole):][:len(s.Whole)]
}

func (s *Sums) addCell(cell Cell, v float64) {
	if s.Cells == nil {
		s.Cells = make(map[Cell]float64)
	}
	s.Cells[cell] += v
}

// margins numbers the combinations of some of the ways, which are the set bits
// of chosen. It returns the number for each slot, and how many there are.
func (s *Sums) margins(chosen uint) (groups []int32, count int) {
	numbers := make(map[int64]int32)
	groups = make([]int32, len(s.Keys))
	for slot, key := range s.Keys {
		var margin int64
		for w, clusters := range slices.Backward(s.Ways) {
			if chosen>>w&1 == 1 {
				margin = margin*int64(clusters) + key%int64(clusters)
			}
			key /= int64(clusters)
		}
		group, known := numbers[margin]
		if !known {
			group = int32(len(numbers))
			numbers[margin] = group
		}
		groups[slot] = group
	}
	return groups, len(numbers)
}
