package cluster

import (
	"bytes"
	"encoding/gob"
	"math/rand/v2"
	"testing"

	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/internal/testkit/check"
)

const width = 40

// scoredRow has an intercept and one other cell.
type scoredRow struct {
	column   int32
	weight   float64
	clusters [2]int32
}

func (r scoredRow) addTo(s *Sums) {
	x := cross.Sparse{
		Len: 1, Width: width,
		WholeColumns: []int{0}, Whole: [][]float64{{1}},
		Starts: []int32{0, 1}, Columns: []int32{r.column}, Values: []float64{1},
	}
	s.Add(cross.SparseRows(x), []float64{r.weight}, nil, [][]int32{r.clusters[:1], r.clusters[1:]})
}

// throughGob returns the sums as another machine receives them.
func throughGob(s *Sums) *Sums {
	var wire bytes.Buffer
	check.Must(0, gob.NewEncoder(&wire).Encode(s))
	received := NewSums(s.Ways, s.Width)
	check.Must(0, gob.NewDecoder(&wire).Decode(received))
	return received
}

// With two ways, the meat sums the products of the scores of every pair of rows that share a cluster.
func TestTwoWaysPairTheRowsThatShareEitherCluster(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	ways := []int{300, 200}
	rows := make([]scoredRow, 900)
	parts := []*Sums{NewSums(ways, width), NewSums(ways, width), NewSums(ways, width)}
	for i := range rows {
		rows[i] = scoredRow{
			column:   1 + random.Int32N(width-1),
			weight:   random.NormFloat64(),
			clusters: [2]int32{random.Int32N(300), int32(i % 200)},
		}
		rows[i].addTo(parts[1+i%2]) // the first part stays empty
	}
	total := throughGob(parts[0])
	total.Merge(throughGob(parts[1]))
	total.Merge(throughGob(parts[2]))
	total.Merge(NewSums(ways, width))

	const n, p = 900.0, 55.0
	const factor = 200.0 / 199 * (n - 1) / (n - p)
	want := make([]float64, width*width)
	for _, a := range rows {
		for _, b := range rows {
			if a.clusters[0] != b.clusters[0] && a.clusters[1] != b.clusters[1] {
				continue
			}
			for _, cell := range []int32{0, b.column, a.column * width, a.column*width + b.column} {
				want[cell] += factor * a.weight * b.weight
			}
		}
	}
	identity := make([][]float64, width)
	for j := range identity {
		identity[j] = make([]float64, width)
		identity[j][j] = 1
	}
	got := check.Must(total.Estimate(identity, n, p))
	check.Close(t, "covariance", covariance.Matrix(got.Root, width).Data, want, 1e-11)
	if got.Clusters != 200 || got.Warnings != nil {
		t.Errorf("there are %d clusters, and the warnings %v", got.Clusters, got.Warnings)
	}
}
