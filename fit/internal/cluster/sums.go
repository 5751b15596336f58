package cluster

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
)

// Sums holds the sum of the scores in each combination of clusters that occurs.
// A row's score is its columns times a weight. Sums of parts of the rows merge,
// and their exported fields are all that package gob needs.
type Sums struct {
	Ways  []int // the number of clusters in each way
	Width int
	Dense []int // the columns that are stored for every combination, in increasing order

	Keys   []int64          // of the combinations, in order of arrival: their codes as the digits of a number
	Values []float64        // a row of the dense columns for each key
	Cells  map[Cell]float64 // the other columns, where they are not zero

	slots map[int64]int32 // where each key is in Keys
}

// Cell is the place of a sum in a column that is not dense.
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

// NewSums returns the sums of no rows, for [Sums.Add]. ways has the number of
// clusters in each way, and must pass [CheckWays].
func NewSums(ways []int, width int) *Sums {
	s := &Sums{Ways: ways, Width: width, Dense: make([]int, width)}
	for j := range s.Dense {
		s.Dense[j] = j
	}
	return s
}

// NewSparseSums is [NewSums] for [Sums.AddSparse] of the columns of a layout.
func NewSparseSums(ways []int, layout *apply.Layout) *Sums {
	return &Sums{Ways: ways, Width: layout.Width(), Dense: modelcols.SparsityOf(layout).Dense}
}

// Add takes in the score weight·x of row i, whose cluster in way w is
// codes[w][i]. Leave out the rows that are not observations, so that a cluster
// of only those does not count.
func (s *Sums) Add(codes [][]int32, i int, weight float64, x []float64) {
	vec.AddScaled(s.row(s.slot(s.key(codes, i))), weight, x)
}

// AddSparse is [Sums.Add] for row i of a sparse block.
func (s *Sums) AddSparse(codes [][]int32, i int, weight float64, x *modelcols.SparseBlock) {
	slot := s.slot(s.key(codes, i))
	sums := s.row(slot)
	_, denseValues := x.Dense()
	for k, column := range denseValues {
		sums[k] += weight * column[i]
	}
	starts, columns, values := x.Raw()
	for k := starts[i]; k < starts[i+1]; k++ {
		s.addCell(Cell{slot, columns[k]}, weight*values[k])
	}
}

// Merge takes in the sums of other rows.
func (s *Sums) Merge(other *Sums) {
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
		s.Values = append(s.Values, make([]float64, len(s.Dense))...)
	}
	return slot
}

func (s *Sums) row(slot int32) []float64 {
	return s.Values[int(slot)*len(s.Dense):][:len(s.Dense)]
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
