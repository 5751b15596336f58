package sparse

// Graph says where a symmetric matrix is not zero. The variables come in
// nodes, such as the intercept and the slope of one group. The block of a node
// with itself is dense, and so is the block of two nodes that an edge joins.
type Graph struct {
	Widths []int32 // the number of variables in each node, at least 1
	Edges  []Edge  // each pair at most once, in either direction
}

// Edge joins two different nodes.
type Edge struct{ A, B int32 }

// neighbours returns the nodes that are joined to each node.
func (g Graph) neighbours() [][]int32 {
	counts := make([]int32, len(g.Widths))
	for _, edge := range g.Edges {
		counts[edge.A]++
		counts[edge.B]++
	}
	lists := make([][]int32, len(g.Widths))
	storage := make([]int32, 2*len(g.Edges))
	for node, count := range counts {
		lists[node] = storage[:0:count]
		storage = storage[count:]
	}
	for _, edge := range g.Edges {
		lists[edge.A] = append(lists[edge.A], edge.B)
		lists[edge.B] = append(lists[edge.B], edge.A)
	}
	return lists
}
