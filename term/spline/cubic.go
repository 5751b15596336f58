package spline

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
	"github.com/termwise/termwise/term/internal/sample"
)

// CR returns a natural cubic regression spline basis in x, as in mgcv: each
// coefficient is the spline's value at one knot, and the spline is linear
// beyond its bounds. It needs [DF] or [Knots], and also takes [LowerBound],
// [UpperBound], and [Centered] or [Constraints]. Learned knots are quantiles
// of the distinct values.
func CR(x term.Term, opts ...Option) term.Term { return newCubic("cr", false, x, opts) }

// CC is [CR] for a cyclic spline, which repeats from one bound to the other.
func CC(x term.Term, opts ...Option) term.Term { return newCubic("cc", true, x, opts) }

// cubic is the transform of [CR] and [CC].
type cubic struct {
	spec
	cyclic bool
	inner  int // how many inner knots there are
}

func newCubic(name string, cyclic bool, x term.Term, opts []Option) term.Term {
	s, err := newSpec(name, opts, "df", "knots", "lower_bound", "upper_bound", "constraints")
	if err != nil {
		return term.Invalid(err)
	}
	s.knots = slices.Compact(slices.Clone(s.knots))
	bounds := 2
	if cyclic {
		bounds = 1 // they are one point
	}
	inner, err := s.innerKnots(bounds - s.constraintCount())
	if err != nil {
		return term.Invalid(err)
	}
	if err := s.checkConstraints(inner + bounds); err != nil {
		return term.Invalid(err)
	}
	return term.Stateful(cubic{s, cyclic, inner}, x)
}

func (cubic) Load(state []byte) (term.Function, error) { return kit.Load[cubicBasis](state) }

func (t cubic) NewLearner(args []term.Type) (term.Learner, error) {
	l, err := t.newKnotLearner(args, t.inner, t.finish)
	l.distinct = true
	return l, err
}

func (t cubic) finish(knots []float64, values sample.Sample) (term.Function, error) {
	if len(slices.Compact(slices.Clone(knots))) < len(knots) {
		return nil, errors.New("the knots and bounds must all differ; use a smaller df, or other knots")
	}
	basis, err := cardinal(knots, t.cyclic)
	if err != nil {
		return nil, err
	}
	constraints := t.constraints
	if t.centered {
		constraints = [][]float64{basis.means(values)}
	}
	if len(constraints) == 0 {
		return basis, nil
	}
	free, err := nullSpace(constraints)
	if err != nil {
		return nil, err
	}
	basis.Values = product(basis.Values, free)
	basis.Bends = product(basis.Bends, free)
	return basis, nil
}

// cardinal returns the basis whose j'th spline is 1 at knot j and 0 at the
// others. Matching slopes where pieces meet gives a linear system for the
// second derivatives at the knots, here called bends: B·bends = D·values.
func cardinal(knots []float64, cyclic bool) (cubicBasis, error) {
	n := len(knots)
	if cyclic {
		n--
	}
	b, d := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	add := func(m *mat.Dense, i, j int, v float64) { m.Set(i, j, m.At(i, j)+v) }
	for piece := range len(knots) - 1 {
		h := knots[piece+1] - knots[piece]
		next := (piece + 1) % n
		for _, ends := range [][2]int{{piece, next}, {next, piece}} {
			own, other := ends[0], ends[1]
			if !cyclic && (own == 0 || own == n-1) {
				b.Set(own, own, h) // a natural spline does not bend at its bounds
				continue
			}
			add(b, own, own, h/3)
			add(b, own, other, h/6)
			add(d, own, own, -1/h)
			add(d, own, other, 1/h)
		}
	}
	var bends mat.Dense
	err := bends.Solve(b, d)
	// B is diagonally dominant, so a poor condition number is only a matter of scale.
	_, illConditioned := errors.AsType[mat.Condition](err)
	if err != nil && !illConditioned || !kit.IsFinite(bends.RawMatrix().Data...) {
		return cubicBasis{}, errors.New("the knots are too close together; rescale the variable")
	}
	basis := cubicBasis{Knots: knots, Cyclic: cyclic}
	for i := range knots {
		values := make([]float64, n)
		values[i%n] = 1
		basis.Values = append(basis.Values, values)
		basis.Bends = append(basis.Bends, mat.Row(nil, i%n, &bends))
	}
	return basis, nil
}

// cubicBasis is a learned basis of cubic splines, each given by its value and
// second derivative at every knot.
type cubicBasis struct {
	Knots  []float64   `json:"knots"`
	Cyclic bool        `json:"cyclic"`
	Values [][]float64 `json:"values"` // by knot and column
	Bends  [][]float64 `json:"bends"`  // likewise
}

func (cubicBasis) Name() string { return "cr" }

func (f cubicBasis) Result(args []term.Type) (term.Type, error) {
	width, ok := shape(slices.Concat(f.Values, f.Bends), 2*len(f.Knots))
	if !ok || len(f.Values) != len(f.Bends) || !validKnots(f.Knots) {
		return term.Type{}, kit.ErrState
	}
	return kit.Floats(width), kit.OneColumn("a cubic spline", args)
}

func (f cubicBasis) width() int { return len(f.Values[0]) }

func (f cubicBasis) outline() Description {
	return Description{Knots: f.Knots, Degree: 3, Cyclic: f.Cyclic}
}

func (f cubicBasis) Derivative([]bool) (term.Function, error) { return derivativeOf(f) }

func (f cubicBasis) Eval(dst term.Block, args []term.Block) error {
	if err := kit.Finite("a cubic spline", args[0]); err != nil {
		return err
	}
	return f.evaluate(dst, args[0].Numbers[0], 0)
}

func (f cubicBasis) evaluate(dst term.Block, xs []float64, order int) error {
	for i, x := range xs {
		if math.IsNaN(x) {
			kit.Blank(dst, i)
			continue
		}
		piece, weights := f.locate(x, order)
		mix(dst, i, weights, f.ends(piece))
	}
	return nil
}

// ends returns what determines a piece: the values at its two knots, and then the bends.
func (f cubicBasis) ends(piece int) [4][]float64 {
	return [4][]float64{f.Values[piece], f.Values[piece+1], f.Bends[piece], f.Bends[piece+1]}
}

// locate returns the piece that gives the spline at x, and the weights on its
// ends that give the derivative of the given order there.
func (f cubicBasis) locate(x float64, order int) (piece int, weights [4]float64) {
	if f.Cyclic {
		x = f.wrap(x)
	}
	piece = interval(f.Knots, x)
	h := f.Knots[piece+1] - f.Knots[piece]
	// How near x is to each knot: 1 at that knot, and 0 at the other.
	left := (f.Knots[piece+1] - x) / h
	right := (x - f.Knots[piece]) / h
	switch order {
	case 0:
		return piece, [4]float64{left, right, bendWeight(left, right) * h * h / 6, bendWeight(right, left) * h * h / 6}
	case 1:
		return piece, [4]float64{-1 / h, 1 / h, -bendSlope(left) * h / 6, bendSlope(right) * h / 6}
	}
	return piece, [4]float64{0, 0, left, right} // asked for only between the bounds
}

// wrap moves x by whole periods to between the bounds.
func (f cubicBasis) wrap(x float64) float64 {
	lower, upper := boundsOf(f.Knots)
	if lower <= x && x <= upper {
		return x
	}
	period := upper - lower
	phase := math.Mod(x-lower, period)
	if phase < 0 {
		phase += period
	}
	return min(phase+lower, upper)
}

// bendWeight is near³ - near, the weight on the bend at one knot of a piece.
// far is 1 - near. Beyond a bound one of them is negative, and the tangent goes on.
func bendWeight(near, far float64) float64 {
	switch {
	case near < 0:
		return -near
	case far < 0:
		return -2 * far
	}
	return (near*near - 1) * near
}

// bendSlope is the derivative of bendWeight with respect to near.
func bendSlope(near float64) float64 {
	near = min(max(near, 0), 1)
	return 3*near*near - 1
}

// means returns the mean of each column over the values. The columns are linear
// in the weights, so it is enough to sum those.
func (f cubicBasis) means(values sample.Sample) []float64 {
	totals := make([][4]float64, len(f.Knots)-1)
	for _, part := range values.Parts {
		for _, x := range part {
			piece, weights := f.locate(x, 0)
			for k, w := range weights {
				totals[piece][k] += w
			}
		}
	}
	n := float64(values.Len())
	means := make([]float64, f.width())
	for piece, total := range totals {
		for k, row := range f.ends(piece) {
			for j, v := range row {
				means[j] += total[k] * v / n
			}
		}
	}
	return means
}
