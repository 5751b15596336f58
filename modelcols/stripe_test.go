package modelcols_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// stripedTable has a factor A of the given size, small factors B and C, and
// numbers that a careless product with zero would turn into -0 or NaN.
func stripedTable(levels int) *frame.Frame {
	const rows = 1203 // more than a block
	rng := rand.New(rand.NewPCG(uint64(levels), 1))
	factor := func(name string, levels int) frame.Column {
		values := make([]string, rows)
		for i, row := range rng.Perm(rows) {
			values[row] = fmt.Sprint(name, i%levels)
		}
		return frame.Strings(name, values)
	}
	x, z := make([]float64, rows), make([]float64, rows)
	for i := range rows {
		x[i] = rng.NormFloat64()
		z[i] = rng.NormFloat64()
	}
	copy(x, []float64{math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 0, nan})
	return check.Must(frame.New(factor("A", levels), factor("B", 2), factor("C", 3), frame.Floats("x", x), frame.Floats("z", z)))
}

// A single row is never written as stripes, so it is an independent account of each.
func TestStripesHaveTheBitsOfSingleRows(t *testing.T) {
	formulas := []string{
		"A",
		"0 + x:A",
		"z + A:B + x:C",
		"x*z*A*B*C",
		"x*C(A, Sum)*C(C, Poly)",
		"C(A, Helmert) + B:x",
		"A:bs(z, df=4) + x",
		"bs(z, df=4):A + x",
	}
	sameBits := func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }
	for _, levels := range []int{2, 3, 4, 5, 6, 8, 9, 13, 45, 60} {
		data := stripedTable(levels)
		for _, formula := range formulas {
			parsed := learn(formula, data)
			// The other convention orders the columns differently, and so makes other stripes.
			reordered := check.Must(modelcols.Learn(parsed.Formula().WithConvention(term.StatsModels), data))
			for _, design := range []*apply.Design{parsed, reordered} {
				all := check.Must(modelcols.Build(design, data))
				for i, row := range all.Rows() {
					if 100 < i && i < 1000 {
						continue // the ends of the blocks are what differs
					}
					want := check.Must(modelcols.Build(design, data.Slice(row, row+1))).Predictors.RawMatrix().Data
					got := all.Predictors.RawMatrix().Data[i*len(want):][:len(want)]
					if !slices.EqualFunc(got, want, sameBits) {
						t.Fatalf("%s with %d levels, row %d: got %v, want %v", formula, levels, row, got, want)
					}
				}
			}
		}
	}
}

func TestACodeSpoiltAfterwardsIsAnError(t *testing.T) {
	for _, spoilt := range []int32{2, 1 << 30, math.MinInt32} {
		for _, row := range []int{4096, 4101, 5119} {
			g, h := slices.Repeat([]int32{0, 1}, 3000), slices.Repeat([]int32{0, 0, 1}, 2000)
			levels := []string{"a", "b"}
			data := check.Must(frame.New(frame.Factor("g", g, levels), frame.Factor("h", h, levels)))
			design := learn("0 + h:g", data)
			g[row] = spoilt
			if _, err := modelcols.Build(design, data); err == nil {
				t.Errorf("the code %d in row %d gave a matrix", spoilt, row)
			}
		}
	}
}
