package solve

import (
	"errors"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/qr"
)

// sandwich gathers the scores, which are each row of the design times its
// weighted residual. Their cross-product is the meat of the sandwich, and is
// kept as a triangle so that the covariance comes out as a root.
func (p *Pass) sandwich(b *Batch) error {
	s, n := p.solver, len(b.Y)
	r := &s.state.Result
	scores, leverage := p.vector(0, n), p.vector(1, n)
	b.Linear(scores, r.Coef)
	power := map[Covariance]float64{HC2: 0.5, HC3: 1}[r.Covariance]
	if power > 0 {
		Quadratic(leverage, b.X, r.Root)
	}
	for i, y := range b.Y {
		_, weight, residual, _ := Working(s.config.Family, s.config.Link, y, scores[i])
		if scores[i] = 0; b.Weight(i)*b.Count(i) == 0 {
			continue
		}
		weight *= b.Weight(i)
		if b.Clusters != nil {
			floats.AddScaled(p.cluster(b.Clusters[i]), b.Count(i)*weight*residual, b.X[i*s.width:(i+1)*s.width])
			continue
		}
		scores[i] = math.Sqrt(b.Count(i)) * weight * residual
		if spare := 1 - weight*leverage[i]; power > 0 && spare < 1e-10 {
			return &diag.Error{Row: b.Columns.Rows()[i] + 1, Err: errors.New("the row has leverage 1, for which " + string(r.Covariance) + " is not defined; use HC1")}
		} else if power > 0 {
			scores[i] /= math.Pow(spare, power)
		}
	}
	if b.Clusters == nil {
		clear(leverage)
		p.Triangle.Add(b.X, leverage, scores)
	}
	return nil
}

func (p *Pass) cluster(code int64) []float64 {
	if p.Clusters == nil {
		p.Clusters = make(map[int64][]float64)
	}
	if p.Clusters[code] == nil {
		p.Clusters[code] = make([]float64, p.solver.width)
	}
	return p.Clusters[code]
}

func (s *Solver) sandwiched(p *Pass) error {
	r, kept := &s.state.Result, s.state.Kept
	n, inflation := r.Observations, 1.0
	switch groups := float64(len(p.Clusters)); {
	case r.Covariance == HC1:
		inflation = n / (n - float64(len(kept)))
	case r.Covariance == Clustered && groups < 2:
		return errors.New("clustered standard errors need at least 2 clusters")
	case r.Covariance == Clustered:
		inflation, r.Clusters = groups/(groups-1)*(n-1)/(n-float64(len(kept))), len(p.Clusters)
		if !s.config.Family.FixedDispersion() {
			r.DOF = Number(groups - 1)
		}
		if r.Clusters <= len(kept) {
			s.warn(diag.FewClusters, "there are only %d clusters for %d coefficients, so the covariance is singular and standard errors may be far too small", r.Clusters, len(kept))
		}
		addClusters(p.Triangle, p.Clusters)
	}
	solution, meat := r.triangle().Solve(kept), TriangleColumns(p.Triangle)
	r.Root = [][]float64{}
	for i := range s.width {
		row := make([]float64, len(kept))
		for k, j := range kept {
			row[k] = meat[j][i] * math.Sqrt(inflation)
		}
		column := s.spread(kept, solution.SolveNormal(row))
		if slices.ContainsFunc(column, notFinite) {
			return errOverflow
		}
		r.Root = append(r.Root, column)
	}
	s.state.Phase = done
	return nil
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
