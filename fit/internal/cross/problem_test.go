package cross

import (
	"bytes"
	"encoding/gob"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/fit/internal/qr"
)

// problem is a least squares problem that can give its rows in either form.
type problem struct {
	columns  []column
	y, scale []float64 // scale may be nil
}

type column struct {
	values []float64
	whole  bool // whether sparse rows store it whole
}

func numbers(values []float64) column { return column{values: values, whole: true} }

func constant(n int, v float64) []float64 { return slices.Repeat([]float64{v}, n) }

func generate(n int, value func(i int) float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = value(i)
	}
	return x
}

func normals(rng *rand.Rand, n int) []float64 {
	return generate(n, func(int) float64 { return rng.NormFloat64() })
}

func randomCodes(rng *rand.Rand, n, levels int) []int {
	codes := make([]int, n)
	for i := range codes {
		codes[i] = rng.IntN(levels)
	}
	return codes
}

// indicators returns a column for each level from first on, times the values.
func indicators(codes []int, first, levels int, values []float64) []column {
	columns := make([]column, levels)
	for level := range columns {
		columns[level].values = make([]float64, len(codes))
	}
	for i, code := range codes {
		columns[code].values[i] = values[i]
	}
	return columns[first:]
}

// withFactor returns the columns of 1 + g + x.
func withFactor(rng *rand.Rand, n, levels int, x []float64) []column {
	ones := constant(n, 1)
	return slices.Concat([]column{numbers(ones)}, indicators(randomCodes(rng, n, levels), 1, levels, ones), []column{numbers(x)})
}

func (p problem) rowMajor() []float64 {
	width := len(p.columns)
	return generate(len(p.y)*width, func(k int) float64 { return p.columns[k%width].values[k/width] })
}

// rows returns those from top to bottom.
func (p problem) rows(top, bottom int, sparse bool) Rows {
	width := len(p.columns)
	if !sparse {
		x := generate((bottom-top)*width, func(k int) float64 { return p.columns[k%width].values[top+k/width] })
		return DenseRows(x, bottom-top, width)
	}
	x := Sparse{Len: bottom - top, Width: width, Starts: []int32{0}}
	for j, c := range p.columns {
		if c.whole {
			x.WholeColumns = append(x.WholeColumns, j)
			x.Whole = append(x.Whole, c.values[top:bottom])
		}
	}
	for i := top; i < bottom; i++ {
		for j, c := range p.columns {
			if !c.whole && c.values[i] != 0 {
				x.Columns = append(x.Columns, int32(j))
				x.Values = append(x.Values, c.values[i])
			}
		}
		x.Starts = append(x.Starts, int32(len(x.Values)))
	}
	return SparseRows(x)
}

// gather adds the rows in blocks to two accumulators, and merges those through gob.
func (p problem) gather(t *testing.T, plan Plan, sparse bool) *Squares {
	const blockRows = 300
	n := len(p.y)
	halves := []*Squares{NewSquares(plan), NewSquares(plan)}
	for top := 0; top < n; top += blockRows {
		bottom := min(top+blockRows, n)
		halves[2*top/n].Add(p.rows(top, bottom, sparse), p.y[top:bottom], part(p.scale, top, bottom))
	}
	total := throughGob(t, NewSquares(plan))
	total.Merge(halves[0])
	total.Merge(throughGob(t, halves[1]))
	return total
}

func (p problem) byQR() *qr.Triangle {
	triangle := qr.New(len(p.columns))
	triangle.Add(p.rowMajor(), p.y, p.scale)
	return triangle
}

func throughGob[T any](t *testing.T, v *T) *T {
	t.Helper()
	var b bytes.Buffer
	if err := gob.NewEncoder(&b).Encode(v); err != nil {
		t.Fatal(err)
	}
	decoded := new(T)
	if err := gob.NewDecoder(&b).Decode(decoded); err != nil {
		t.Fatal(err)
	}
	return decoded
}

func TestBothFormsOfRowsMultiplyAlike(t *testing.T) {
	const n = 70
	rng := rand.New(rand.NewPCG(2, 2))
	p := problem{columns: withFactor(rng, n, 140, normals(rng, n)), y: normals(rng, n)}
	coef := normals(rng, len(p.columns))
	wantProduct, wantSums := make([]float64, n), slices.Clone(coef)
	for j, c := range p.columns {
		floats.AddScaled(wantProduct, coef[j], c.values)
		wantSums[j] += floats.Dot(c.values, p.y)
	}
	for _, sparse := range []bool{false, true} {
		product, sums := normals(rng, n), slices.Clone(coef)
		p.rows(0, n, sparse).MulVec(product, coef)
		p.rows(0, n, sparse).AddTransposed(sums, p.y)
		if !floats.EqualApprox(product, wantProduct, 1e-14) || !floats.EqualApprox(sums, wantSums, 1e-14) {
			t.Errorf("sparse %v: a product is wrong", sparse)
		}
	}
}
