package multilevel

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/vec"
)

// productsPass is the second pass of a linear model. It sums the weighted
// cross-products of the whitened Z and [X y].
type productsPass struct {
	Crossings []*crossing    // ZᵀWZ
	Mixed     []dense.Matrix // ZᵀW[X y] by grouping, with the rows of each group in turn
	Square    dense.Matrix   // the lower triangle of [X y]ᵀW[X y]

	fit *Linear
	// Workspace.
	fixed           dense.Matrix
	random          []RandomRows
	fitted, weights []float64
	blocks          []int32
}

func newProductsPass(l *Linear) *productsPass {
	w := l.state.Whitening
	order := len(w.Fixed.Kept) + 1
	p := &productsPass{fit: l, Crossings: newCrossings(w.Shapes), Square: dense.New(order, order)}
	for _, shape := range w.Shapes {
		p.Mixed = append(p.Mixed, dense.New(shape.Groups*shape.Width(), order))
	}
	return p
}

func (p *productsPass) Add(rows Rows) error {
	if len(rows.Y) == 0 {
		return nil
	}
	p.whiten(rows)
	for _, c := range p.Crossings {
		p.blocks = c.locate(p.blocks, p.random)
		c.add(p.blocks, p.weights, p.random)
	}
	for k, random := range p.random {
		addOuters(p.Mixed[k].Data, random.Codes, p.weights, random.Z, p.fixed)
	}
	if rows.Weights != nil || rows.Counts != nil {
		for i, weight := range p.weights {
			vec.Scale(p.fixed.Row(i), math.Sqrt(weight))
		}
	}
	addGram(p.Square, 1, p.fixed)
	return checkPairs(p.Crossings)
}

// whiten puts the rows into the workspace.
func (p *productsPass) whiten(rows Rows) {
	s := &p.fit.state
	n, rank := len(rows.Y), len(s.Whitening.Fixed.Kept)
	p.fixed = reshaped(p.fixed, n, rank+1)
	setProduct(p.fixed.Slice(0, n, 0, rank), rows.X, s.Whitening.Fixed.Matrix)
	p.fitted = LinearPredictor(p.fitted, rows, s.LeastSquares, nil)
	unscale := 1 / s.Scale
	for i, fitted := range p.fitted {
		p.fixed.Set(i, rank, (rows.Y[i]-fitted)*unscale)
	}
	p.random = s.Whitening.random(p.random, rows.Random)
	p.weights = rows.totalWeights(p.weights)
}

func (p *productsPass) Merge(other Pass) error {
	o := other.(*productsPass)
	for i, c := range o.Crossings {
		p.Crossings[i].merge(c)
	}
	for k, mixed := range o.Mixed {
		vec.AddScaled(p.Mixed[k].Data, 1, mixed.Data)
	}
	vec.AddScaled(p.Square.Data, 1, o.Square.Data)
	return checkPairs(p.Crossings)
}

// finish finds the optimum.
func (p *productsPass) finish() error {
	l := p.fit
	w := l.state.Whitening
	observations := l.state.Result.Observations
	s, err := newSystem(w.Shapes, p.Crossings)
	if err != nil {
		return err
	}
	mixed := s.newStack(p.Square.Cols)
	for k, shape := range w.Shapes {
		width := shape.Width()
		for group, at := range s.positions[k] {
			copy(rowsAt(mixed, at, width), rowsAt(p.Mixed[k], int32(group*width), width))
		}
	}
	criterion := newProfile(s, mixed, p.Square, observations, l.reml)
	search := search{
		criterion: criterion,
		blocks:    blocksOf(w.Shapes, observations),
		rounds:    cmp.Or(l.problem.MaxRounds, defaultRounds),
		work:      s.work(mixed.Cols),
	}
	best, err := search.minimizeFrom(linearStart(s, mixed, observations))
	if err != nil {
		return err
	}
	return l.conclude(criterion, best)
}

// linearStart estimates Λ from the last column of the stack ZᵀW[X y]. The scaled
// response has a sum of squares equal to the observations.
func linearStart(s *system, mixed dense.Matrix, observations float64) point {
	scores := make([]float64, mixed.Rows)
	for i := range scores {
		scores[i] = mixed.At(i, mixed.Cols-1)
	}
	within := func(explained, groups float64) float64 {
		return max((observations-explained)/max(observations-groups, 1), 1e-8)
	}
	return point{factors: momentStart(s, scores, within)}
}

// conclude records the optimum, in the columns and the response as they were given.
func (l *Linear) conclude(criterion *profile, best optimum) error {
	s := &l.state
	factor := best.evaluation.covariance.Clone()
	if !criterion.moveTo(best.chart.origin) || !dense.Cholesky(factor) {
		return errors.New("the covariance of the fixed effects is lost in rounding error")
	}
	for i := range factor.Rows {
		clear(factor.Row(i)[i+1:])
	}
	fixed := s.Whitening.Fixed
	root := product(factor.Cols, fixed.Matrix.Rows, factor.T(), fixed.Matrix.T())
	vec.Scale(root.Data, s.Scale)

	modes := criterion.modes()
	s.Penalty = vec.Dot(modes.Data, modes.Data)
	s.RSS = criterion.rss
	s.Determinant = criterion.logDet
	if l.reml {
		s.Determinant -= 2 * fixed.logDet()
	}
	vec.Scale(modes.Data, s.Scale)

	r := &s.Result
	r.Coef = slices.Clone(s.LeastSquares)
	dense.AddProduct(column(r.Coef), s.Scale, fixed.Matrix, column(criterion.coef))
	r.Root = rowsOf(root)
	r.Sigma = s.Scale * math.Sqrt(criterion.rss/criterion.dof)
	r.Groupings = s.Whitening.groupings(criterion.system, modes, r.Sigma)
	r.Satterthwaite = newSatterthwaite(best, factor, rowsOf(root.Clone()), criterion.dof)
	r.Undetermined = best.undetermined()
	r.Converged = best.converged
	// Beyond this, the degrees of freedom can be off by more than a hundredth.
	const mostNoise = 3e-3
	r.Imprecise = best.relativeNoise() > mostNoise
	return nil
}
