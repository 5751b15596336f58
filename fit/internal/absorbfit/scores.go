package absorbfit

import (
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/cluster"
	"github.com/termwise/termwise/fit/internal/covariance"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/vec"
	"github.com/termwise/termwise/fit/internal/within"
)

// scores is the tally of the meat of a sandwich for each equation. A row's score is
// its weighted residual, times what the effects leave of the scored columns.
type scores struct {
	Rows     []*qr.Triangle  // of the rows' scores, if the errors are not clustered
	Clusters []*cluster.Sums // otherwise
	Nesting  []nesting       // of each factor in each way, in turn

	residuals, scored []float64
}

// nesting finds whether each group of a factor lies in one cluster.
type nesting struct {
	Clusters []int32 // the one that each group was seen in, counted from 1
	Crossed  bool
}

func (n *nesting) see(group int, cluster int32) {
	if seen := n.Clusters[group]; seen != 0 && seen != cluster {
		n.Crossed = true
	}
	n.Clusters[group] = cluster
}

func (t *scores) isEmpty() bool { return t.Rows == nil && t.Clusters == nil }

func (t *scores) start(p problem, equations []equation) {
	for _, e := range equations {
		if len(p.ways) == 0 {
			t.Rows = append(t.Rows, qr.New(len(e.coef)))
		} else {
			t.Clusters = append(t.Clusters, cluster.NewSums(p.ways, len(e.coef)))
		}
	}
	for _, f := range p.shape.Factors {
		for range p.ways {
			t.Nesting = append(t.Nesting, nesting{Clusters: make([]int32, f.Groups)})
		}
	}
}

func (t *scores) add(p problem, equations []equation, r *residualizer, b *block) {
	if t.isEmpty() {
		t.start(p, equations)
	}
	x, y := r.residuals(b)
	for k, e := range equations {
		width := len(e.coef)
		scored := dense.Matrix{Rows: b.Len, Cols: width, Stride: width, Data: sized(&t.scored, b.Len*width)}
		residuals := sized(&t.residuals, b.Len)
		if width > 0 {
			scored.Clear()
			dense.AddProduct(scored, 1, x, e.scored)
			dense.MulVec(residuals, x, e.residual[:x.Cols])
			vec.AddScaled(residuals, e.residual[x.Cols], y)
		}
		for i := range residuals {
			residuals[i] *= b.Weight(i)
		}
		if len(p.ways) > 0 {
			t.Clusters[k].Add(cross.DenseRows(scored.Data, b.Len, width), residuals, b.Weights, b.clusters)
			continue
		}
		for i, count := range b.counts { // each observation counts on its own
			if count > 0 {
				residuals[i] /= math.Sqrt(count)
			}
		}
		t.Rows[k].Add(scored.Data, make([]float64, b.Len), residuals)
	}
	for k := range t.Nesting {
		n, clusters := &t.Nesting[k], b.clusters[k%len(p.ways)]
		for i, group := range b.Codes[k/len(p.ways)] {
			if n.Crossed {
				break
			}
			if b.Weight(i) > 0 {
				n.see(int(group), clusters[i]+1)
			}
		}
	}
}

func (t *scores) merge(other *scores) {
	if t.isEmpty() {
		*t = *other
		return
	}
	for k, triangle := range other.Rows {
		t.Rows[k].Merge(triangle)
	}
	for k, sums := range other.Clusters {
		t.Clusters[k].Merge(sums)
	}
	for k, n := range other.Nesting {
		t.Nesting[k].Crossed = t.Nesting[k].Crossed || n.Crossed
		for group, cluster := range n.Clusters {
			if cluster != 0 {
				t.Nesting[k].see(group, cluster)
			}
		}
	}
}

// standardErrors is the covariance of an equation's coefficients.
type standardErrors struct {
	root     [][]float64 // nil if there is none
	dof      float64     // of the t tests
	clusters int
	warnings []diag.Warning
}

// standardErrors returns those of equation k, which has the given residual variance.
func (c *conclusion) standardErrors(t *scores, k int, dispersion float64) (standardErrors, error) {
	e := c.regression.equations()[k]
	n, width := c.state.Observations, len(e.coef)
	errors := standardErrors{dof: c.dofOf(e)}
	scale := math.Sqrt(dispersion)
	switch {
	case math.IsNaN(errors.dof) && (c.isRobust() || math.IsNaN(scale)):
		return errors, nil
	case len(c.ways) > 0:
		estimate, err := t.Clusters[k].Estimate(e.bread, n, float64(width+c.clusteredRank(t)))
		return standardErrors{root: estimate.Root, dof: float64(estimate.Clusters - 1), clusters: estimate.Clusters, warnings: estimate.Warnings}, err
	case c.robust != "" && width > 0:
		meat := covariance.Vectors(t.Rows[k].Factor().Slice(0, width, 0, width))
		errors.root = covariance.Sandwich(e.bread, meat, width)
		scale = 1
		if c.robust == fit.HC1 {
			scale = math.Sqrt(n / errors.dof)
		}
	default:
		errors.root = cloneEach(e.bread)
	}
	for _, vector := range errors.root {
		vec.Scale(vector, scale)
	}
	if !covariance.IsFinite(errors.root) {
		return errors, errScale
	}
	return errors, nil
}

// clusteredRank returns what the effects count for in the correction of clustered
// errors: the rank of those that no way of clustering nests, and at least 1.
func (c *conclusion) clusteredRank(t *scores) int {
	if len(c.Factors) == 0 || c.unnestedRank > 0 {
		return c.unnestedRank
	}
	var crossed []int
	for k := range c.Factors {
		ways := t.Nesting[k*len(c.ways):][:len(c.ways)]
		if !slices.ContainsFunc(ways, func(n nesting) bool { return !n.Crossed }) {
			crossed = append(crossed, k)
		}
	}
	rank := c.state.EffectRank
	if len(crossed) < len(c.Factors) {
		rank, _ = within.NewSystem(c.rows.Select(c.shape, crossed)).Rank()
	}
	c.unnestedRank = max(rank, 1)
	return c.unnestedRank
}

// of returns the standard error of each of some coefficients.
func (s standardErrors) of(width int) []number {
	errors := slices.Repeat([]number{number(math.NaN())}, width)
	if s.root != nil {
		for j, e := range covariance.StdErrs(s.root, width) {
			errors[j] = number(e)
		}
	}
	return errors
}

// waldOfLast returns the F statistic that the last few coefficients are zero, or
// NaN if their covariance is singular.
func (s standardErrors) waldOfLast(coef []float64, count int) float64 {
	first := len(coef) - count
	triangle := qr.New(count)
	for _, vector := range s.root {
		triangle.Add(vector[first:], []float64{0}, nil)
	}
	solution := triangle.Solve(upTo(count))
	if len(solution.Kept) < count {
		return math.NaN()
	}
	return vec.Dot(coef[first:], solution.SolveNormal(coef[first:])) / float64(count)
}

func upTo(n int) []int {
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}
