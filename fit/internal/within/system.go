package within

import (
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
)

// System is the normal equations of some rows. It serves one goroutine.
//
// The effects of the leading factor are eliminated. The others make the reduced
// system, in which they keep their order.
type System struct {
	// MaxSweeps bounds the iterations of one solution.
	MaxSweeps int

	shape   Shape
	rows    Sorted
	sizes   [][]int32 // of each factor's groups
	lead    Factor
	reduced []reducedColumn
	size    int // of the reduced system
	shares  []share

	links map[[2]int]*links // of the pairs of factors that were asked for

	// These depend on the weights.
	isFresh   bool
	whiteners []float64 // of each leading group: L⁻¹, where LLᵀ is its block of DᵀWD
	squares   []float64 // the diagonal of DᵀWD in the reduced system
	diagonal  []float64 // that of S

	strength strength
	blocks   []*block // the Cholesky factors of the preconditioner, if it has any
	budget   budget

	probe       []float64 // see [System.addProbe]
	probeFailed bool
}

// reducedColumn is a column of a factor other than the leading one.
type reducedColumn struct {
	factor int
	start  int // of its effects in the reduced system
	codes  []int32
	values []float64
}

// share is a run of leading groups that one core sweeps, with its workspace.
type share struct {
	first, end          int
	rows, effects, sums []Quad
}

// NewSystem returns the equations of rows whose slopes are in their [Basis].
func NewSystem(shape Shape, rows Sorted) *System {
	s := &System{MaxSweeps: 10_000, shape: shape, rows: rows, links: make(map[[2]int]*links), budget: defaultBudget}
	if len(shape.Factors) == 0 {
		return s
	}
	s.lead = shape.Factors[rows.Lead]
	for k := range shape.Factors {
		s.sizes = append(s.sizes, rows.Sizes(shape, k))
	}
	for j, c := range shape.Columns {
		if c.Factor != rows.Lead {
			s.reduced = append(s.reduced, reducedColumn{factor: c.Factor, start: s.size, codes: rows.Codes[c.Factor], values: rows.Values[j]})
			s.size += shape.Factors[c.Factor].Groups
		}
	}
	s.divide()
	return s
}

// divide cuts the leading groups into shares of about as many rows. Each has sums
// of its own to clear and to merge, so it must have many more rows than sums.
func (s *System) divide() {
	const fewestRows, mostShares = 1 << 15, 8
	count := min(max(s.rows.Len/max(fewestRows, 8*s.size), 1), mostShares)
	first := 0
	for k := range count {
		end := s.lead.Groups
		if k < count-1 {
			end, _ = slices.BinarySearch(s.rows.Starts, int32(s.rows.Len*(k+1)/count))
		}
		s.shares = append(s.shares, share{first: first, end: end})
		first = end
	}
}

func (s *System) eachShare(task func(k int, part *share)) {
	dense.Share(len(s.shares), rowCost*s.rows.Len, func(k int) { task(k, &s.shares[k]) })
}

// Sizes returns the number of rows in each group of factor k. It must not be modified.
func (s *System) Sizes(k int) []int32 { return s.sizes[k] }

// SetWeights gives each sorted row a positive weight, or all a weight of 1 if
// there are none. The system reads the slice until the next call.
func (s *System) SetWeights(weights []float64) {
	s.rows.Weights = weights
	s.isFresh = false
}
