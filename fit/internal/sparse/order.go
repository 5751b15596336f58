package sparse

import (
	"cmp"
	"errors"
	"slices"
)

// The order is that of multiple minimum degree, on the elimination graph itself.
//
// Eliminating a node joins all of its neighbours to each other, and its
// neighbours at that moment are the non-zero rows of its columns of the factor.
// So nodes with few neighbours go first. Each round takes many such nodes, no
// two of them joined, and then updates the graph once for them all. That keeps
// a node with very many neighbours from being updated again and again.
//
// For example, the pupils of a school are joined to the school alone. The first
// round takes every pupil and adds no edge; the second takes every school.

// denseAdvantage is about how many times faster the dense kernels are than the
// sparse ones, for each row that they pass over. A node that is joined to more
// than that share of what remains is cheaper in the dense tail.
const denseAdvantage = 8

// ErrTooLarge reports a factor with more cells than were allowed.
var ErrTooLarge = errors.New("the Cholesky factor is too large")

// elimination is the graph of the nodes that remain, and the order so far.
type elimination struct {
	widths []int32
	// neighbours stops changing for a node when it is eliminated.
	neighbours [][]int32
	// degrees has the number of variables in the neighbours of each node.
	degrees []int32

	head      []int32 // the eliminated nodes, in order
	headCells int     // the cells of their columns
	remaining []int32
	variables int // in the remaining nodes

	states []nodeState
	// seenBy has the last rebuilding that put each node in a list.
	seenBy   []int
	rebuilds int
}

type nodeState uint8

const (
	untouched  nodeState = iota
	touched              // a neighbour is eliminated in this round
	eliminated           // in this round or an earlier one
)

// eliminate orders the head of the factor. The nodes that remain are its tail.
func eliminate(g Graph, maxCells int) (*elimination, error) {
	nodes := len(g.Widths)
	e := &elimination{
		widths:     g.Widths,
		neighbours: g.neighbours(),
		degrees:    make([]int32, nodes),
		remaining:  make([]int32, nodes),
		states:     make([]nodeState, nodes),
		seenBy:     make([]int, nodes),
	}
	for node, width := range g.Widths {
		e.remaining[node] = int32(node)
		e.degrees[node] = e.variablesIn(e.neighbours[node])
		e.variables += int(width)
	}
	// A graph that fills in this far has no sparse factor within the bound, and
	// would itself take much memory. What remains must then fit as the tail.
	maxNeighbours := max(maxCells/denseAdvantage, 8*len(g.Edges))
	for e.headCells <= maxCells && e.choose() {
		if !e.join(maxNeighbours) {
			break
		}
	}
	if e.headCells+e.variables*e.variables > maxCells {
		return nil, ErrTooLarge
	}
	return e, nil
}

func (e *elimination) variablesIn(nodes []int32) (count int32) {
	for _, node := range nodes {
		count += e.widths[node]
	}
	return count
}

// choose moves the nodes of one round to the head, and reports whether there were any.
func (e *elimination) choose() bool {
	if len(e.remaining) == 0 {
		return false
	}
	candidates := slices.Clone(e.remaining)
	slices.SortFunc(candidates, func(a, b int32) int {
		if e.degrees[a] != e.degrees[b] {
			return cmp.Compare(e.degrees[a], e.degrees[b])
		}
		return cmp.Compare(a, b)
	})
	// Going somewhat past the median takes a whole grouping of like nodes at once.
	median := int(e.degrees[candidates[len(candidates)/2]])
	highest := min(median+median/2, (e.variables-1)/denseAdvantage)

	before := len(e.head)
	for _, node := range candidates {
		if int(e.degrees[node]) > highest {
			break
		}
		if e.states[node] == touched {
			continue
		}
		e.states[node] = eliminated
		for _, neighbour := range e.neighbours[node] {
			e.states[neighbour] = touched
		}
	}
	// The nodes of a round can go in any order, and their own is kind to the cache.
	e.remaining = slices.DeleteFunc(e.remaining, func(node int32) bool {
		if e.states[node] != eliminated {
			return false
		}
		width := int(e.widths[node])
		e.head = append(e.head, node)
		e.headCells += width*(width+1)/2 + width*int(e.degrees[node])
		e.variables -= width
		return true
	})
	return len(e.head) > before
}

// join gives each touched node the neighbours of its eliminated neighbours. It
// gives up, and reports false, once the nodes have too many neighbours in all.
func (e *elimination) join(maxNeighbours int) bool {
	var scratch []int32
	total := 0
	for _, node := range e.remaining {
		if e.states[node] == touched {
			scratch = e.appendJoined(scratch[:0], node)
			e.neighbours[node] = append(e.neighbours[node][:0], scratch...)
			e.degrees[node] = e.variablesIn(scratch)
			e.states[node] = untouched
		}
		total += len(e.neighbours[node])
		if total > maxNeighbours {
			return false
		}
	}
	return true
}

// appendJoined appends the neighbours that a node has after this round, once each.
func (e *elimination) appendJoined(joined []int32, node int32) []int32 {
	e.rebuilds++
	mark := e.rebuilds
	e.seenBy[node] = mark
	old := e.neighbours[node]
	for i, neighbour := range old {
		reached := old[i : i+1]
		if e.states[neighbour] == eliminated {
			reached = e.neighbours[neighbour]
		}
		for _, other := range reached {
			if e.seenBy[other] != mark {
				e.seenBy[other] = mark
				joined = append(joined, other)
			}
		}
	}
	return joined
}
