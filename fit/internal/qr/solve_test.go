package qr

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func firstColumns(p int) []int {
	columns := make([]int, p)
	for j := range columns {
		columns[j] = j
	}
	return columns
}

// pick returns some columns of the row-major x.
func pick(x []float64, p int, columns []int) *mat.Dense {
	a := mat.NewDense(len(x)/p, len(columns), nil)
	a.Apply(func(i, k int, _ float64) float64 { return x[i*p+columns[k]] }, a)
	return a
}

// gonumFit returns the coefficients and the residual sum of squares.
func gonumFit(t *testing.T, a *mat.Dense, y []float64) (coef []float64, rss float64) {
	t.Helper()
	var b, fitted mat.VecDense
	if err := b.SolveVec(a, mat.NewVecDense(len(y), y)); err != nil {
		t.Fatal(err)
	}
	fitted.MulVec(a, &b)
	d := floats.Distance(y, fitted.RawVector().Data, 2)
	return b.RawVector().Data, d * d
}

// powers returns n rows 1, z, z², ... of p columns, for z spread over [lo, hi].
func powers(n, p int, lo, hi float64) (x []float64) {
	for _, z := range floats.Span(make([]float64, n), lo, hi) {
		for j := range p {
			x = append(x, math.Pow(z, float64(j)))
		}
	}
	return x
}

func TestSolveMatchesGonum(t *testing.T) {
	const n, p = 400, batchCols + 24
	rng := newRand()
	x, y := normals(rng, n*p), normals(rng, n)
	for i := range n {
		x[i*p+5] = x[i*p+1] - 2*x[i*p+3]
	}
	tri := triangleOf(p, x, y)
	before := tri.Data()
	for _, c := range []struct{ columns, kept []int }{
		{[]int{0}, []int{0}},
		{[]int{39, 2, 20}, []int{39, 2, 20}},
		{[]int{0, 0, 7, 2, 7}, []int{0, 7, 2}},
		{[]int{5, 3, 1, 30, 0}, []int{5, 3, 30, 0}},
		{firstColumns(p), slices.Delete(firstColumns(p), 5, 6)},
	} {
		s := tri.Solve(c.columns)
		if !slices.Equal(s.Kept, c.kept) {
			t.Fatalf("of %v, kept %v, want %v", c.columns, s.Kept, c.kept)
		}
		k := len(c.kept)
		a := pick(x, p, c.kept)
		coef, rss := gonumFit(t, a, y)
		checkClose(t, "Coef", s.Coef, coef, 1e-13)
		checkClose(t, "RSS", []float64{s.RSS}, []float64{rss}, 1e-13)

		// The Cholesky factor of XᵀX is R with a positive diagonal.
		var gram mat.SymDense
		var chol mat.Cholesky
		gram.SymOuterK(1, a.T())
		chol.Factorize(&gram)
		var inverse mat.Dense
		if err := inverse.Inverse(chol.RawU()); err != nil {
			t.Fatal(err)
		}
		checkClose(t, "InverseR", s.InverseR(), inverse.RawMatrix().Data, 1e-13)
		var effects, xty mat.VecDense
		effects.MulVec(chol.RawU(), mat.NewVecDense(k, coef))
		checkClose(t, "Effects", s.Effects, effects.RawVector().Data, 1e-13)
		xty.MulVec(a.T(), mat.NewVecDense(n, y))
		checkClose(t, "SolveNormal", s.SolveNormal(xty.RawVector().Data), coef, 1e-13)

		root, unitErrors := s.Root(p), s.UnitErrors()
		for i, j := range s.Kept {
			row := make([]float64, k)
			for c := range row {
				row[c] = root[c][j]
			}
			checkClose(t, "Root", row, inverse.RawRowView(i), 1e-13)
			checkClose(t, "UnitErrors", unitErrors[i:i+1], []float64{floats.Norm(row, 2)}, 1e-13)
		}
	}
	checkSameBits(t, "triangle after Solve", tri.Data(), before)
}

func TestExplain(t *testing.T) {
	const n, p = 50, 6
	rng := newRand()
	x := normals(rng, n*p)
	for i := range n {
		x[i*p+1] *= 1e-30
		x[i*p+3] = 3e30*x[i*p+1] - x[i*p+2]/4
	}
	s := triangleOf(p, x, normals(rng, n)).Solve([]int{0, 1, 2, 4})
	weights, aliased := s.Explain(3)
	checkClose(t, "weights", weights, []float64{0, 3e30, -0.25, 0}, 1e-14)
	if !aliased || weights[0] != 0 || weights[3] != 0 {
		t.Errorf("a combination has weights %v, and aliased is %v", weights, aliased)
	}
	if _, aliased := s.Explain(5); aliased {
		t.Error("a random column is aliased")
	}
}

func TestSolveNothing(t *testing.T) {
	for _, c := range []struct {
		name string
		s    *Solution
		rss  float64
	}{
		{"no predictors", triangleOf(0, nil, []float64{3, 4}).Solve(nil), 25},
		{"none chosen", triangleOf(1, []float64{1, 2}, []float64{3, 4}).Solve(nil), 25},
		{"zero column", triangleOf(1, []float64{0, 0}, []float64{3, 4}).Solve([]int{0}), 25},
		{"no rows", New(2).Solve([]int{0, 1}), 0},
	} {
		s := c.s
		if len(s.Kept)+len(s.Coef)+len(s.Effects)+len(s.InverseR())+len(s.SolveNormal(nil)) != 0 || s.Condition() != 1 {
			t.Errorf("%s: got %+v", c.name, s)
		}
		checkClose(t, c.name, []float64{s.RSS}, []float64{c.rss}, 1e-15)
	}
}

func TestAliasing(t *testing.T) {
	rng := newRand()
	for _, c := range []struct {
		name string
		kept []int
		row  func(i int) []float64
	}{
		{"constant", []int{1, 3}, func(int) []float64 {
			return []float64{0, 1, 0.1, rng.Float64()}
		}},
		{"all levels", []int{0, 1, 2}, func(i int) []float64 {
			row := []float64{1, 0, 0, 0}
			row[1+i%3] = 1
			return row
		}},
		{"difference", []int{0, 1, 2, 4}, func(int) []float64 {
			a, b := 1e6+rng.NormFloat64(), 1e6+rng.NormFloat64()
			return []float64{1, a, b, a - b, rng.NormFloat64()}
		}},
		{"centred square", []int{0, 1, 2}, func(i int) []float64 {
			year := float64(1995 + i%11)
			return []float64{1, year, year * year, (year - 2000) * (year - 2000)}
		}},
		{"nearly constant", []int{0, 1}, func(int) []float64 {
			return []float64{1, 1e9 + rng.NormFloat64()}
		}},
	} {
		const rows = 250
		for _, blocks := range []int{1, 1000} {
			t.Run(fmt.Sprintf("%s/%d", c.name, rows*blocks), func(t *testing.T) {
				var x []float64
				for i := range rows {
					x = append(x, c.row(i)...)
				}
				p := len(x) / rows
				y := normals(rng, rows)

				// Repeating the rows is the hard case: errors repeat too.
				part, tri := New(p), New(p)
				for range blocks {
					part.Add(x, y, nil)
				}
				for range blocks {
					tri.Merge(part)
				}
				if got := tri.Solve(firstColumns(p)).Kept; !slices.Equal(got, c.kept) {
					t.Errorf("kept %v, want %v", got, c.kept)
				}
			})
		}
	}
}

// A small column that is the difference of two large ones is aliased only by the
// bound from its weights. Here those come from an earlier batch.
func TestAliasingAcrossBatches(t *testing.T) {
	const n, p = 300, batchCols + 10
	rng := newRand()
	x := normals(rng, n*p)
	for row := range slices.Chunk(x, p) {
		row[3] += 1e7
		row[5] += 1e7
		row[p-1] = row[3] - row[5]
	}
	if got := triangleOf(p, x, normals(rng, n)).Solve(firstColumns(p)).Kept; !slices.Equal(got, firstColumns(p-1)) {
		t.Errorf("kept %v, want all but the last", got)
	}
}

func TestFewerRowsThanColumns(t *testing.T) {
	const p = 70
	rng := newRand()
	for _, n := range []int{1, 2, 5, 33, p} {
		x, y := normals(rng, n*p), normals(rng, n)
		columns := rng.Perm(p)
		s := triangleOf(p, x, y).Solve(columns)
		if !slices.Equal(s.Kept, columns[:n]) {
			t.Fatalf("%d rows: kept %v, want %v", n, s.Kept, columns[:n])
		}
		coef, _ := gonumFit(t, pick(x, p, s.Kept), y)
		checkClose(t, "Coef", s.Coef, coef, 1e-10)
		checkClose(t, "RSS", []float64{s.RSS}, []float64{0}, 1e-20)
	}
}

func TestScaleOfColumnsIsIgnored(t *testing.T) {
	const n, p = 600, 7
	rng := newRand()
	x, y := normals(rng, n*p), normals(rng, n)
	for i := range n {
		x[i*p+4] = x[i*p] + x[i*p+1]
	}
	want := triangleOf(p, x, y).Solve(firstColumns(p))

	scale := []float64{1e200, 1e-200, 1, 1e-160, 1e300, 1e155, 1e-300}
	for i := range x {
		x[i] *= scale[i%p]
	}
	tri := triangleOf(p, x, y[:n/2])
	tri.Merge(triangleOf(p, x[n/2*p:], y[n/2:]))
	got := tri.Solve(firstColumns(p))
	if !slices.Equal(got.Kept, []int{0, 1, 2, 3, 5, 6}) {
		t.Fatalf("kept %v", got.Kept)
	}
	k := len(got.Kept)
	inverse := got.InverseR()
	for i, j := range got.Kept {
		got.Coef[i] *= scale[j]
		floats.Scale(scale[j], inverse[i*k:][:k])
	}
	checkClose(t, "Coef", got.Coef, want.Coef, 1e-14)
	checkClose(t, "InverseR", inverse, want.InverseR(), 1e-14)
	checkClose(t, "RSS and Condition", []float64{got.RSS, got.Condition()}, []float64{want.RSS, want.Condition()}, 1e-13)
}

// The last of these polynomials has the degree and range of NIST's Filip.
func TestConditionOfPolynomials(t *testing.T) {
	const n = 82
	for p := 1; p <= 11; p++ {
		x := powers(n, p, -8.8, -3.1)
		s := triangleOf(p, x, ones[:n]).Solve(firstColumns(p))
		if len(s.Kept) != p {
			t.Fatalf("kept %d of %d columns", len(s.Kept), p)
		}
		a := pick(x, p, s.Kept)
		for j := range p {
			col := mat.Col(nil, j, a)
			floats.Scale(1/floats.Norm(col, 2), col)
			a.SetCol(j, col)
		}
		if got, want := s.Condition(), mat.Cond(a, 2); got < want/3 || got > want*3 {
			t.Errorf("%d columns: Condition = %.3g, want about %.3g", p, got, want)
		}
	}
}
