package within

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/termwise/termwise/fit/internal/dense"
)

// sparseRow is the cells of a row that may be other than zero, in no order.
type sparseRow struct {
	columns []int32
	values  []float64
}

// vectors is a list of sparse vectors. Vector v has the cells from starts[v] up to starts[v+1].
type vectors struct {
	starts  []int32
	indexes []int32
	values  []float64
	work    float64 // of summing their outer products
}

// finish makes a vector of the cells that were appended since the last.
func (v *vectors) finish() {
	cells := float64(len(v.values)) - float64(v.starts[len(v.starts)-1])
	v.starts = append(v.starts, int32(len(v.values)))
	v.work += cells * cells
}

// crossProducts finds what leading groups have in common with the columns of a block.
type crossProducts struct {
	system   *System
	whitened []float64
	sums     []float64 // by variable; zero between calls, as seen is
	seen     []uint8
}

// appendTo appends the cross-products with a whitened column of leading group g.
func (p *crossProducts) appendTo(all *vectors, b *block, whitened []float64, g int) {
	top, bottom := p.system.rows.group(g)
	for _, c := range b.columns {
		start := int32(c.start - b.start)
		codes := c.codes[top:bottom]
		for i, code := range codes {
			p.sums[start+code] += whitened[i] * at(c.values, top+i)
			p.seen[start+code] = 1
		}
		// A repeated group is written too, and then overwritten, since a branch would cost more.
		count := len(all.values)
		indexes, values := all.indexes[:count+len(codes)], all.values[:count+len(codes)]
		for _, code := range codes {
			variable := start + code
			indexes[count] = variable
			values[count] = p.sums[variable]
			count += int(p.seen[variable])
			p.sums[variable] = 0
			p.seen[variable] = 0
		}
		all.indexes, all.values = indexes[:count], values[:count]
	}
	all.finish()
}

// schur returns the lower triangle of a block of S, unless that is beyond the budget.
//
// S is a sum of outer products of sparse vectors: that of each row is added, and
// those of each leading group are subtracted. They are summed a row of S at a time,
// by Gustavson's method.
func (s *System) schur(b *block, mostWork float64) (lower []sparseRow, ok bool) {
	// The rows of a single column add only to the diagonal, which is known.
	listsRows := len(b.columns) > 1
	cells := s.rows.Len * len(b.columns) * s.lead.Width
	if listsRows {
		cells += s.rows.Len * len(b.columns)
	}
	if cells > min(max(s.budget.cells, 2*s.rows.Len), MaxRows) {
		return nil, false
	}
	all := vectors{starts: []int32{0}, indexes: make([]int32, 0, cells), values: make([]float64, 0, cells)}
	products := crossProducts{system: s, sums: make([]float64, b.size), seen: make([]uint8, b.size)}
	for g := range s.lead.Groups {
		for j := range s.lead.Width {
			products.appendTo(&all, b, s.whitened(&products.whitened, g, j), g)
		}
	}
	subtracted := int32(len(all.starts) - 1)
	if listsRows {
		s.listRows(&all, b)
	}
	if all.work > mostWork {
		return nil, false
	}

	const shares = 8
	starts, owners := all.transpose(b.size)
	lower = make([]sparseRow, b.size)
	var found atomic.Int64
	dense.Share(shares, rowCost*len(all.values), func(share int) {
		sums := rowSums{values: make([]float64, b.size), seen: make([]bool, b.size)}
		for i := share; i < b.size && found.Load() <= int64(s.budget.cells/2); i += shares {
			if !listsRows {
				sums.add([]int32{int32(i)}, []float64{s.squares[b.start+i]}, 1)
			}
			for _, cell := range owners[starts[i]:starts[i+1]] {
				v := cell.vector
				indexes := all.indexes[all.starts[v]:all.starts[v+1]]
				values := all.values[all.starts[v]:all.starts[v+1]]
				multiple := all.values[cell.place]
				if v < subtracted {
					multiple = -multiple
				}
				sums.add(indexes, values, multiple)
			}
			lower[i] = sums.take(int32(i))
			found.Add(int64(len(lower[i].values)))
		}
	})
	return lower, found.Load() <= int64(s.budget.cells/2)
}

// listRows adds each row of a block's columns, times the root of its weight.
func (s *System) listRows(all *vectors, b *block) {
	for i := range s.rows.Len {
		root := math.Sqrt(s.rows.Weight(i))
		for _, c := range b.columns {
			all.indexes = append(all.indexes, int32(c.start-b.start)+c.codes[i])
			all.values = append(all.values, root*at(c.values, i))
		}
		all.finish()
	}
}

type ownedCell struct{ vector, place int32 }

// transpose lists the cells that have each index i, in owners[starts[i]:starts[i+1]].
func (v *vectors) transpose(size int) (starts []int32, owners []ownedCell) {
	starts = make([]int32, size+1)
	for _, index := range v.indexes {
		starts[index+1]++
	}
	for i := range size {
		starts[i+1] += starts[i]
	}
	next := slices.Clone(starts)
	owners = make([]ownedCell, len(v.indexes))
	for owner := range len(v.starts) - 1 {
		for place := v.starts[owner]; place < v.starts[owner+1]; place++ {
			index := v.indexes[place]
			owners[next[index]] = ownedCell{vector: int32(owner), place: place}
			next[index]++
		}
	}
	return starts, owners
}

// rowSums accumulates one row of S, spread out by column.
type rowSums struct {
	values  []float64
	seen    []bool
	columns []int32 // those that are seen
}

// add adds a multiple of a sparse vector. Which side of the diagonal a cell is on
// cannot be predicted, so it is cheaper to sum both.
func (r *rowSums) add(columns []int32, values []float64, multiple float64) {
	values = values[:len(columns)]
	for k, j := range columns {
		r.values[j] += multiple * values[k]
		if !r.seen[j] {
			r.seen[j] = true
			r.columns = append(r.columns, j)
		}
	}
}

// take returns the row up to its diagonal, and starts another.
func (r *rowSums) take(diagonal int32) (row sparseRow) {
	for _, j := range r.columns {
		if j <= diagonal {
			row.columns = append(row.columns, j)
			row.values = append(row.values, r.values[j])
		}
		r.values[j] = 0
		r.seen[j] = false
	}
	r.columns = r.columns[:0]
	return row
}
