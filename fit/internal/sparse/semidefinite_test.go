package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/internal/testkit/check"
)

// The Laplacian of a graph is short of full rank by the number of its components.
func TestSemidefiniteFactorFindsTheRankAndSolves(t *testing.T) {
	const nodes, pathLength = 30, 6
	rng := rand.New(rand.NewPCG(5, 6))
	g := Graph{Widths: slices.Repeat([]int32{1}, nodes)}
	for node := range int32(nodes) {
		if node >= nodes-pathLength { // the last nodes are all joined, and make the tail
			for other := node + 1; other < nodes; other++ {
				g.Edges = append(g.Edges, Edge{A: node, B: other})
			}
		} else if node%pathLength > 0 {
			g.Edges = append(g.Edges, Edge{A: node, B: node - 1})
		}
	}
	p := check.Must(Analyze(g, 1<<20))
	m, a := p.NewMatrix(), mat.NewSymDense(nodes, nil)
	add := func(i, j int, v float64) {
		m.Values[p.Cell(i, j)] += v
		a.SetSym(i, j, a.At(i, j)+v)
	}
	for _, edge := range g.Edges {
		i, j, weight := p.Position(int(edge.A)), p.Position(int(edge.B)), 1+rng.Float64()
		add(i, i, weight)
		add(j, j, weight)
		add(i, j, -weight)
	}
	dependent := m.FactorSemidefinite(slices.Repeat([]float64{1e-9}, nodes))
	if len(dependent) != nodes/pathLength || dependent[0] >= p.head || dependent[len(dependent)-1] < p.head {
		t.Fatalf("the dependent positions are %v, with a head of %d", dependent, p.head)
	}

	var sides, product mat.VecDense
	x := dense.New(nodes, 1)
	for i := range x.Data {
		x.Data[i] = rng.NormFloat64()
	}
	sides.MulVec(a, mat.NewVecDense(nodes, x.Data))
	copy(x.Data, sides.RawVector().Data)
	m.Forward(x)
	m.Backward(x)
	product.MulVec(a, mat.NewVecDense(nodes, x.Data))
	check.Close(t, "A times the solution", product.RawVector().Data, sides.RawVector().Data, 1e-12)
}
