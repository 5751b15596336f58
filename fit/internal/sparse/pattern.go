package sparse

import (
	"math"
	"slices"
)

// Pattern is the order of a matrix's variables, and the cells of its Cholesky
// factor L that may be other than zero. It is immutable.
//
// Rows and columns are counted by position in that order. The cells are numbered
// too: first the head, a column at a time, and then the tail, a row at a time.
type Pattern struct {
	size      int
	head      int     // the number of sparse columns
	positions []int32 // of the first variable of each node

	// Column j of the head is cells starts[j] to starts[j+1]. The diagonal comes
	// first, and the cells in the rows of the tail begin at tailStarts[j].
	starts     []int32
	tailStarts []int32
	rows       []int32 // of each cell of the head

	// Row i has byRow[rowStarts[i]:rowStarts[i+1]] in the head, left of the diagonal.
	rowStarts []int32
	byRow     []headCell

	// tailWork is the cost of what the head adds to the tail, in the units of package dense.
	tailWork int
}

type headCell struct{ column, cell int32 }

// Analyze orders the variables of a graph, and finds the pattern of the factor.
// It returns [ErrTooLarge], before taking the memory, if that has more than
// maxCells cells.
func Analyze(g Graph, maxCells int) (*Pattern, error) {
	e, err := eliminate(g, min(maxCells, math.MaxInt32))
	if err != nil {
		return nil, err
	}
	p := &Pattern{positions: make([]int32, len(g.Widths))}
	for _, node := range slices.Concat(e.head, e.remaining) {
		p.positions[node] = int32(p.size)
		p.size += int(g.Widths[node])
	}
	p.head = p.size - e.variables
	p.listColumns(e)
	p.listRows()
	return p, nil
}

// listColumns gives each column of the head its rows.
func (p *Pattern) listColumns(e *elimination) {
	p.starts = make([]int32, 1, p.head+1)
	p.tailStarts = make([]int32, 0, p.head)
	p.rows = make([]int32, 0, e.headCells)

	var rows []int32 // of the node's first column
	addVariables := func(node int32) {
		for i := range e.widths[node] {
			rows = append(rows, p.positions[node]+i)
		}
	}
	for _, node := range e.head {
		rows = rows[:0]
		addVariables(node)
		for _, neighbour := range e.neighbours[node] {
			addVariables(neighbour)
		}
		slices.Sort(rows)
		inHead, _ := slices.BinarySearch(rows, int32(p.head))
		inTail := len(rows) - inHead
		for i := range e.widths[node] {
			p.rows = append(p.rows, rows[i:]...)
			p.tailWork += denseAdvantage * inTail * inTail
			p.starts = append(p.starts, int32(len(p.rows)))
			p.tailStarts = append(p.tailStarts, int32(len(p.rows)-inTail))
		}
	}
}

// listRows transposes the head, by counting first.
func (p *Pattern) listRows() {
	p.rowStarts = make([]int32, p.size+1)
	for j := range p.head {
		for _, row := range p.rows[p.starts[j]+1 : p.starts[j+1]] {
			p.rowStarts[row+1]++
		}
	}
	for i := range p.size {
		p.rowStarts[i+1] += p.rowStarts[i]
	}
	p.byRow = make([]headCell, p.rowStarts[p.size])
	next := slices.Clone(p.rowStarts)
	for j := range p.head {
		for cell := p.starts[j] + 1; cell < p.starts[j+1]; cell++ {
			row := p.rows[cell]
			p.byRow[next[row]] = headCell{column: int32(j), cell: cell}
			next[row]++
		}
	}
}

// Size returns the number of variables.
func (p *Pattern) Size() int { return p.size }

// Cells returns the number of cells that a [Matrix] stores.
func (p *Pattern) Cells() int {
	tail := p.size - p.head
	return len(p.rows) + tail*tail
}

// Position returns the position of a node's first variable. Its others follow it.
func (p *Pattern) Position(node int) int { return int(p.positions[node]) }

// Cell returns the number of the cell at positions i and j, in either order.
// They must be in one node, or in two that an edge joins.
func (p *Pattern) Cell(i, j int) int {
	row, column := max(i, j), min(i, j)
	if column >= p.head {
		return len(p.rows) + (row-p.head)*(p.size-p.head) + (column - p.head)
	}
	start := p.starts[column]
	offset, found := slices.BinarySearch(p.rows[start:p.starts[column+1]], int32(row))
	if !found {
		panic("sparse: the cell is not in the pattern")
	}
	return int(start) + offset
}

// Work estimates the cost of a factorization, in sparse multiplications.
func (p *Pattern) Work() float64 {
	tail := float64(p.size - p.head)
	work := tail * tail * tail / (3 * denseAdvantage * denseAdvantage)
	for j := range p.head {
		cells := float64(p.starts[j+1] - p.starts[j])
		work += cells * (cells + 1) / 2
	}
	return work
}
