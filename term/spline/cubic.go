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

type cubic struct {
	spec
	cyclic bool
	inner  int
}

func newCubic(name string, cyclic bool, x term.Term, opts []Option) term.Term {
	s, err := newSpec(name, opts, "df", "knots", "lower_bound", "upper_bound", "constraints")
	s.knots = slices.Compact(slices.Clone(s.knots))
	t, bounds := cubic{spec: s, cyclic: cyclic}, 2
	if cyclic {
		bounds = 1 // they are one point
	}
	if err == nil {
		t.inner, err = s.innerKnots(bounds - s.constraintCount())
	}
	if err == nil {
		err = s.checkConstraints(t.inner + bounds)
	}
	return call(t, err, x)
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
	constraints := t.constraints
	if t.centered && err == nil {
		constraints = [][]float64{basis.means(values)}
	}
	if err != nil || len(constraints) == 0 {
		return basis, err
	}
	free, err := nullSpace(constraints)
	if err != nil {
		return nil, err
	}
	basis.Values, basis.Bends = times(basis.Values, free), times(basis.Bends, free)
	return basis, nil
}

func times(a, b [][]float64) [][]float64 {
	var product mat.Dense
	product.Mul(mat.NewDense(len(a), len(b), slices.Concat(a...)), mat.NewDense(len(b), len(b[0]), slices.Concat(b...)))
	return rowsOf(&product)
}

// cardinal returns the basis whose j'th spline is 1 at knot j and 0 at the
// others. Matching slopes where pieces meet gives a linear system for the
// second derivatives: B·bends = D·values.
func cardinal(knots []float64, cyclic bool) (cubicBasis, error) {
	n := len(knots)
	if cyclic {
		n--
	}
	b, d := mat.NewDense(n, n, nil), mat.NewDense(n, n, nil)
	add := func(m *mat.Dense, i, j int, v float64) { m.Set(i, j, m.At(i, j)+v) }
	for piece := range len(knots) - 1 {
		h, next := knots[piece+1]-knots[piece], (piece+1)%n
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
	var ill mat.Condition // B is diagonally dominant, so that is only a matter of scale
	if err := bends.Solve(b, d); err != nil && !errors.As(err, &ill) || !kit.IsFinite(bends.RawMatrix().Data...) {
		return cubicBasis{}, errors.New("the knots are too close together; rescale the variable")
	}
	basis := cubicBasis{Knots: knots, Cyclic: cyclic}
	for i := range knots {
		values := make([]float64, n)
		values[i%n] = 1
		basis.Values, basis.Bends = append(basis.Values, values), append(basis.Bends, mat.Row(nil, i%n, &bends))
	}
	return basis, nil
}

// cubicBasis is a learned basis of cubic splines, each given by its value and
// second derivative at every knot.
type cubicBasis struct {
	Knots  []float64   `json:"knots"`
	Cyclic bool        `json:"cyclic"`
	Values [][]float64 `json:"values"` // by knot and column
	Bends  [][]float64 `json:"bends"`
}

func (cubicBasis) Name() string { return "cr" }

func (f cubicBasis) Result(args []term.Type) (term.Type, error) {
	width, ok := shape(slices.Concat(f.Values, f.Bends), 2*len(f.Knots))
	if !ok || len(f.Values) != len(f.Bends) || !validKnots(f.Knots) {
		return term.Type{}, kit.ErrState
	}
	return kit.Floats(width), kit.OneColumn("a cubic spline", args)
}

func (f cubicBasis) Eval(dst term.Block, args []term.Block) error {
	if err := kit.Finite("a cubic spline", args[0]); err != nil {
		return err
	}
	for i, x := range args[0].Numbers[0] {
		if math.IsNaN(x) {
			blank(dst, i)
			continue
		}
		piece, weights := f.locate(x)
		mix(dst, i, weights, f.ends(piece))
	}
	return nil
}

func (f cubicBasis) ends(piece int) [4][]float64 {
	return [4][]float64{f.Values[piece], f.Values[piece+1], f.Bends[piece], f.Bends[piece+1]}
}

// locate returns the piece that gives the spline at x, and the weights on its ends.
func (f cubicBasis) locate(x float64) (piece int, weights [4]float64) {
	lower, upper := f.Knots[0], f.Knots[len(f.Knots)-1]
	if period := upper - lower; f.Cyclic && (x < lower || x > upper) {
		if x = math.Mod(x-lower, period); x < 0 {
			x += period
		}
		x = min(x+lower, upper)
	}
	piece = interval(f.Knots, x)
	h := f.Knots[piece+1] - f.Knots[piece]
	left, right := (f.Knots[piece+1]-x)/h, (x-f.Knots[piece])/h
	// Beyond a bound the cubic terms stop, and the tangent goes on.
	bend := func(near, far float64) float64 {
		switch {
		case near < 0:
			return -near * h * h / 6
		case far < 0:
			return -2 * far * h * h / 6
		}
		return (near*near - 1) * near * h * h / 6
	}
	return piece, [4]float64{left, right, bend(left, right), bend(right, left)}
}

// means returns the mean of each column over the values.
func (f cubicBasis) means(values sample.Sample) []float64 {
	totals := make([][4]float64, len(f.Knots)-1)
	for _, part := range values.Parts {
		for _, x := range part {
			piece, weights := f.locate(x)
			for k, w := range weights {
				totals[piece][k] += w
			}
		}
	}
	means, n := make([]float64, len(f.Values[0])), float64(values.Len())
	for piece, total := range totals {
		for k, row := range f.ends(piece) {
			for j, v := range row {
				means[j] += total[k] * v / n
			}
		}
	}
	return means
}
