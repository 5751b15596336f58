package sparse

import (
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/internal/testkit/check"
)

// randomGraph joins each node to a few others, within reach of it.
func randomGraph(rng *rand.Rand, nodes, reach, edgesPerNode int) Graph {
	var g Graph
	seen := make(map[Edge]bool)
	for node := range nodes {
		g.Widths = append(g.Widths, 1+rng.Int32N(3))
		for range rng.IntN(edgesPerNode + 1) {
			edge := Edge{A: int32(node), B: int32(node - 1 - rng.IntN(reach))}
			if edge.B >= 0 && !seen[edge] {
				seen[edge] = true
				g.Edges = append(g.Edges, edge)
			}
		}
	}
	return g
}

// eachCell calls visit for the cells of the lower triangle that the graph has.
func eachCell(g Graph, p *Pattern, visit func(i, j int)) {
	blocks := g.Edges
	for node := range int32(len(g.Widths)) {
		blocks = append(blocks, Edge{node, node})
	}
	for _, block := range blocks {
		for i := range int(g.Widths[block.A]) {
			for j := range int(g.Widths[block.B]) {
				if block.A != block.B || j <= i {
					visit(p.Position(int(block.A))+i, p.Position(int(block.B))+j)
				}
			}
		}
	}
}

func TestAgreesWithGonum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	withHeadAndTail := 0
	for range 60 {
		g := randomGraph(rng, 1+rng.IntN(60), 1+rng.IntN(40), rng.IntN(4))
		p := check.Must(Analyze(g, 1<<20))
		if 0 < p.head && p.head < p.size {
			withHeadAndTail++
		}
		m := p.NewMatrix()
		a := mat.NewSymDense(p.Size(), nil)
		eachCell(g, p, func(i, j int) {
			value := rng.Float64() - 0.5
			if i == j {
				value += 10
			}
			a.SetSym(i, j, value)
			m.Values[p.Cell(i, j)] = value
		})
		var want mat.Cholesky
		if !want.Factorize(a) || !m.Factor() {
			t.Fatal("a matrix with a dominant diagonal was not factored")
		}
		check.Close(t, "log determinant", []float64{m.LogDet()}, []float64{want.LogDet()}, 1e-12)

		b := dense.New(p.Size(), 2)
		for i := range b.Data {
			b.Data[i] = rng.NormFloat64()
		}
		var solution mat.Dense
		if err := want.SolveTo(&solution, mat.NewDense(b.Rows, b.Cols, b.Data)); err != nil {
			t.Fatal(err)
		}
		m.Forward(b)
		m.Backward(b)
		check.Close(t, "solution", b.Data, solution.RawMatrix().Data, 1e-12)

		var inverse mat.SymDense
		if err := want.InverseTo(&inverse); err != nil {
			t.Fatal(err)
		}
		m.Invert()
		eachCell(g, p, func(i, j int) {
			check.Close(t, "inverse", []float64{m.Values[p.Cell(i, j)]}, []float64{inverse.At(i, j)}, 1e-12)
		})
	}
	if withHeadAndTail < 20 {
		t.Errorf("only %d factors had both a head and a tail", withHeadAndTail)
	}
}

func TestIndefiniteMatrixIsRefused(t *testing.T) {
	p := check.Must(Analyze(Graph{Widths: []int32{2}}, 100))
	m := p.NewMatrix()
	m.Values[p.Cell(0, 0)] = 1
	m.Values[p.Cell(1, 0)] = 2
	m.Values[p.Cell(1, 1)] = 1
	if m.Factor() {
		t.Error("a matrix with the eigenvalue -1 was factored")
	}
}

// A forest can be eliminated from its leaves with no new edge.
func TestNestedGroupsDoNotFillIn(t *testing.T) {
	const schools, pupils = 500, 20
	var g Graph
	for range schools {
		school := int32(len(g.Widths))
		g.Widths = append(g.Widths, 1)
		for range pupils {
			g.Edges = append(g.Edges, Edge{school, int32(len(g.Widths))})
			g.Widths = append(g.Widths, 1)
		}
	}
	p := check.Must(Analyze(g, 1<<20))
	if want := len(g.Widths) + len(g.Edges); p.Cells() != want {
		t.Errorf("the factor has %d cells, want %d", p.Cells(), want)
	}
}

func TestChainStaysSparseAndCrossingIsRefused(t *testing.T) {
	const nodes, limit = 4000, 1 << 20
	rng := rand.New(rand.NewPCG(3, 4))
	if _, err := Analyze(randomGraph(rng, nodes, 10, 8), limit); err != nil {
		t.Errorf("a chain: %v", err)
	}
	if _, err := Analyze(randomGraph(rng, nodes, nodes, 16), limit); !errors.Is(err, ErrTooLarge) {
		t.Errorf("edges at random: got %v, want ErrTooLarge", err)
	}
}
