package modelcols_test

import (
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/internal/testkit/reference"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

const benchRows = 1_000_000

// benchTable has numbers, factors in capitals, the ids of a panel, and ids of each kind that never repeat.
var benchTable = sync.OnceValue(func() *frame.Frame {
	random := rand.New(rand.NewPCG(1, 2))
	normal := func(name string) frame.Column {
		return frame.Floats(name, generate(benchRows, func(int) float64 { return random.NormFloat64() }))
	}
	name := func(i int) string { return fmt.Sprintf("id%07d", i) }
	factor := func(column string, levels int) frame.Column {
		return frame.Factor(column, generate(benchRows, func(int) int32 { return random.Int32N(int32(levels)) }), generate(levels, name))
	}
	ids := func(name string, count int) frame.Column {
		return frame.Ints(name, generate(benchRows, func(int) int { return random.IntN(count) }))
	}
	shuffled := random.Perm(benchRows)
	return check.Must(frame.New(
		normal("y"), normal("a"), normal("b"),
		factor("A", 3), factor("B", 3), factor("S", 50), factor("M", 200), factor("G", 1000),
		ids("worker", 50_000), ids("firm", 1000), ids("year", 95),
		frame.Ints("integers", shuffled),
		frame.Ints("scattered", generate(benchRows, func(int) int64 { return random.Int64() })),
		frame.Floats("floats", generate(benchRows, func(i int) float64 { return float64(shuffled[i]) })),
		frame.Strings("text", generate(benchRows, func(i int) string { return name(shuffled[i]) })),
		frame.Factor("factor", generate(benchRows, func(i int) int32 { return int32(shuffled[i]) }), generate(benchRows, name)),
	))
})

func effects(groups ...term.Term) term.FormulaTerm {
	terms := []term.Term{term.Var("a")}
	for _, group := range groups {
		terms = append(terms, term.Auxiliary("fe", term.Group(group)))
	}
	return term.Formula(term.Var("y"), term.Sum(terms...))
}

func BenchmarkFoldSparse(b *testing.B) {
	for _, formula := range []string{"y ~ a + G", "y ~ a + S + M", "y ~ a*b*A*B"} {
		design := learn(formula, benchTable())
		b.Run(formula, func(b *testing.B) {
			for b.Loop() {
				check.Must(modelcols.FoldSparse(design, benchTable(), func() *responseSum { return new(responseSum) }))
			}
		})
	}
}

func BenchmarkThreeFixedEffects(b *testing.B) {
	formula := effects(term.Var("worker"), term.Var("firm"), term.Var("year"))
	design := check.Must(modelcols.Learn(formula, benchTable()))
	chunks := reference.Chunked(benchTable(), 1<<16)
	for _, step := range []struct {
		name string
		run  func()
	}{
		{"learn", func() { check.Must(modelcols.Learn(formula, benchTable())) }},
		{"learn from chunks", func() { check.Must(modelcols.Learn(formula, chunks)) }},
		{"build", func() { check.Must(modelcols.Build(design, benchTable())) }},
		{"fold", func() {
			check.Must(modelcols.FoldSparse(design, benchTable(), func() *responseSum { return new(responseSum) }))
		}},
	} {
		b.Run(step.name, func(b *testing.B) {
			for b.Loop() {
				step.run()
			}
		})
	}
}

func BenchmarkAMillionGroups(b *testing.B) {
	groups := []term.Term{term.Interact(term.Var("worker"), term.Var("firm"))}
	for _, name := range []string{"integers", "scattered", "floats", "text", "factor"} {
		groups = append(groups, term.Var(name))
	}
	for _, group := range groups {
		design := check.Must(modelcols.Learn(effects(group), benchTable()))
		b.Run("learn "+term.Name(group), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				check.Must(modelcols.Learn(effects(group), benchTable()))
			}
		})
		b.Run("fold "+term.Name(group), func(b *testing.B) {
			for b.Loop() {
				check.Must(modelcols.FoldSparse(design, benchTable(), func() *responseSum { return new(responseSum) }))
			}
		})
	}
}

func BenchmarkEncode(b *testing.B) {
	encoder := check.Must(modelcols.NewEncoder(learn("a*b*A*B", benchTable().Slice(0, 100))))
	row := []frame.Value{frame.Float(0.5), frame.Float(1.5), frame.Text("id0000001"), frame.Text("id0000002")}
	dst := make([]float64, encoder.Layout().Width())
	b.Run("dense", func(b *testing.B) {
		for b.Loop() {
			check.Must(encoder.Encode(dst, row))
		}
	})
	b.Run("sparse", func(b *testing.B) {
		for b.Loop() {
			if _, err := encoder.EncodeSparse(row, func(*modelcols.Output[*modelcols.SparseBlock], modelcols.Encoded) {}); err != nil {
				b.Fatal(err)
			}
		}
	})
}
