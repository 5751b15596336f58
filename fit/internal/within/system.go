package within

import (
	"math"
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
	first, end int
	rows       []Quad
	sums       []Quad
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
	s.whiteners = nil
}

// refresh works out what depends on the weights, if they have changed.
func (s *System) refresh() {
	if s.whiteners != nil {
		return
	}
	width := s.lead.Width
	s.whiteners = make([]float64, s.lead.Groups*width*width)
	squares := make([][]float64, len(s.shares))
	explained := make([][]float64, len(s.shares))
	s.eachShare(func(k int, part *share) {
		squares[k] = make([]float64, s.size)
		explained[k] = make([]float64, s.size)
		floor := make([]float64, width)
		products := s.newCrossProducts(s.reduced)
		for g := part.first; g < part.end; g++ {
			s.whiten(g, floor)
			products.of(g, func(effects []int32, values []float64) {
				for i, effect := range effects {
					explained[k][effect] += values[i] * values[i]
				}
			})
		}
		s.addSquares(squares[k], int(s.rows.Starts[part.first]), int(s.rows.Starts[part.end]))
	})

	// The diagonal is zero for a group that the leading ones determine.
	const leastShare = 1e-8
	s.squares = make([]float64, s.size)
	s.diagonal = make([]float64, s.size)
	for i := range s.size {
		for k := range s.shares {
			s.squares[i] += squares[k][i]
			s.diagonal[i] += squares[k][i] - explained[k][i]
		}
		s.diagonal[i] = max(s.diagonal[i], leastShare*s.squares[i])
	}
	for _, b := range s.blocks {
		b.stale = true
	}
}

func (s *System) addSquares(squares []float64, top, bottom int) {
	for _, c := range s.reduced {
		sums := squares[c.start:]
		for i := top; i < bottom; i++ {
			v := at(c.values, i)
			sums[c.codes[i]] += s.rows.Weight(i) * v * v
		}
	}
}

// leadValues returns the values of the leading factor's columns.
func (s *System) leadValues() [][]float64 {
	return s.rows.Values[s.shape.FirstColumn(s.rows.Lead):][:s.lead.Width]
}

func (s *System) whitener(g int) dense.Matrix {
	width := s.lead.Width
	return dense.Matrix{Rows: width, Cols: width, Stride: width, Data: s.whiteners[g*width*width:][:width*width]}
}

// whiten sets the whitener of a leading group. floor is workspace.
func (s *System) whiten(g int, floor []float64) {
	const rounding = 1e-14
	top, bottom := s.rows.group(g)
	values := s.leadValues()
	gram := s.whitener(g)
	for j, x := range values {
		for k, y := range values[:j+1] {
			sum := 0.0
			for i := top; i < bottom; i++ {
				sum += s.rows.Weight(i) * at(x, i) * at(y, i)
			}
			gram.Data[j*gram.Stride+k] = sum
		}
		floor[j] = rounding * gram.Data[j*gram.Stride+j]
	}
	switch {
	case len(values) > 1:
		dense.CholeskyInOrder(gram, floor)
		dense.InvertTriangle(gram)
	case gram.Data[0] > 0:
		gram.Data[0] = 1 / math.Sqrt(gram.Data[0])
	}
}

// crossProducts finds what a leading group has in common with some columns of the reduced system.
type crossProducts struct {
	system  *System
	columns []reducedColumn
	slots   []int32 // of each effect in the list, counted from 1
	effects []int32
	values  []float64
}

func (s *System) newCrossProducts(columns []reducedColumn) *crossProducts {
	return &crossProducts{system: s, columns: columns, slots: make([]int32, s.size)}
}

// of visits a sparse vector c for each column of leading group g. The group takes
// the sum of their outer products ccᵀ from S.
func (p *crossProducts) of(g int, visit func(effects []int32, values []float64)) {
	s := p.system
	top, bottom := s.rows.group(g)
	lead := s.leadValues()
	whitener := s.whitener(g)
	for j := range lead {
		multiples := whitener.Data[j*whitener.Stride:][:j+1]
		effects, values := p.effects[:0], p.values[:0]
		for i := top; i < bottom; i++ {
			whitened := 0.0
			for k, multiple := range multiples {
				whitened += multiple * at(lead[k], i)
			}
			whitened *= s.rows.Weight(i)
			for k := range p.columns {
				c := &p.columns[k]
				effect := int32(c.start) + c.codes[i]
				product := whitened * at(c.values, i)
				if slot := p.slots[effect]; slot > 0 {
					values[slot-1] += product
					continue
				}
				effects = append(effects, effect)
				values = append(values, product)
				p.slots[effect] = int32(len(effects))
			}
		}
		for _, effect := range effects {
			p.slots[effect] = 0
		}
		visit(effects, values)
		p.effects, p.values = effects, values
	}
}
