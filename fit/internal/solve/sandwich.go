package solve

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/qr"
)

// sandwiching is the phase of robust and clustered errors. It gathers the
// scores, which are each row of the design times its weighted residual. Their
// cross-product is the meat of the sandwich, and is kept as a triangle so that
// the covariance comes out as a root.
type sandwiching struct {
	Bread [][]float64 // a root of (XᵀWX)⁻¹
}

type sandwichTally struct {
	Meat     *squares
	Clusters map[int64][]float64 // the sum of each cluster's scores

	solver *Solver
	phase  sandwiching
	linear buffer
	scores buffer
	spread buffer
}

func (p sandwiching) begin(s *Solver) tally {
	return &sandwichTally{Meat: s.newSquares(s.width), Clusters: make(map[int64][]float64), solver: s, phase: p}
}

func (t *sandwichTally) add(b *Batch) error {
	s := t.solver
	covariance := s.config.Covariance
	linear := t.linear.sized(len(b.Y))
	b.Linear(linear, s.state.Result.Coef)

	// A row's leverage is its working weight times its spread.
	spread := t.spread.sized(len(b.Y))
	power := map[Covariance]float64{HC2: 0.5, HC3: 1}[covariance]
	if power > 0 {
		b.Quadratic(spread, t.phase.Bread)
	}
	scores := t.scores.sized(len(b.Y))
	clear(scores)
	for i, y := range b.Y {
		if b.prior(i) == 0 {
			continue
		}
		_, weight, residual, _ := Working(s.config.Family, s.config.Link, y, linear[i])
		weight *= b.Weight(i)
		if b.Clusters != nil {
			b.AddRow(t.cluster(b.Clusters[i]), b.Count(i)*weight*residual, i)
			continue
		}
		scores[i] = math.Sqrt(b.Count(i)) * weight * residual
		if power == 0 {
			continue
		}
		spare := 1 - weight*spread[i]
		if spare < 1e-10 {
			return b.atRow(i, fmt.Errorf("the row has leverage 1, for which %s is not defined; use HC1", covariance))
		}
		scores[i] /= math.Pow(spare, power)
	}
	if b.Clusters == nil {
		t.Meat.add(b, nil, scores)
	}
	return nil
}

func (t *sandwichTally) cluster(code int64) []float64 {
	if t.Clusters[code] == nil {
		t.Clusters[code] = make([]float64, t.solver.width)
	}
	return t.Clusters[code]
}

func (t *sandwichTally) merge(other tally) {
	o := other.(*sandwichTally)
	t.Meat.merge(o.Meat)
	for code, scores := range o.Clusters {
		floats.Add(t.cluster(code), scores)
	}
}

func (t *sandwichTally) finish() (phase, error) {
	s := t.solver
	r := &s.state.Result
	kept := s.state.Kept
	meat := t.Meat.triangle()
	n := r.Observations
	inflation := 1.0
	switch groups := float64(len(t.Clusters)); {
	case r.Covariance == HC1:
		inflation = n / (n - float64(len(kept)))
	case r.Covariance == Clustered && groups < 2:
		return nil, errors.New("clustered standard errors need at least 2 clusters")
	case r.Covariance == Clustered:
		inflation = groups / (groups - 1) * (n - 1) / (n - float64(len(kept)))
		r.Clusters = len(t.Clusters)
		if !s.config.Family.FixedDispersion() {
			r.DOF = Number(groups - 1)
		}
		if r.Clusters <= len(kept) {
			s.warn(diag.FewClusters, "there are only %d clusters for %d coefficients, so the covariance is singular and standard errors may be far too small", r.Clusters, len(kept))
		}
		addClusters(meat, t.Clusters)
	}
	solution := s.triangle().Solve(kept)
	columns := TriangleColumns(meat)
	r.Root = [][]float64{}
	for i := range s.width {
		row := make([]float64, len(kept))
		for k, j := range kept {
			row[k] = columns[j][i] * math.Sqrt(inflation)
		}
		column := s.spread(kept, solution.SolveNormal(row))
		if !allFinite(column) {
			return nil, errOverflow
		}
		r.Root = append(r.Root, column)
	}
	return nil, nil
}

func addClusters(meat *qr.Triangle, clusters map[int64][]float64) {
	for codes := range slices.Chunk(slices.Sorted(maps.Keys(clusters)), 256) {
		var rows []float64
		for _, code := range codes {
			rows = append(rows, clusters[code]...)
		}
		meat.Add(rows, make([]float64, len(codes)), nil)
	}
}
