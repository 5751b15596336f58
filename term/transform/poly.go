package transform

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Poly returns the polynomials in x of degrees 1 to degree that are
// orthonormal over the data and orthogonal to a constant, as R's poly does.
// x needs more distinct values than the degree.
func Poly(x term.Term, degree int) term.Term { return polynomial{degree: degree}.of(x) }

// RawPoly returns the powers of x from 1 to degree.
func RawPoly(x term.Term, degree int) term.Term { return polynomial{degree: degree, raw: true}.of(x) }

// polynomial is the transform of [Poly] and [RawPoly].
type polynomial struct {
	identity.Builtin
	degree int
	raw    bool
}

func (p polynomial) of(x term.Term) term.Term {
	switch {
	case p.degree < 1:
		return term.Invalid(errors.New("the degree of poly must be at least 1"))
	case p.degree > limits.PolyDegree:
		return term.Invalid(&limits.Error{What: "for the degree of poly", Limit: limits.PolyDegree, Remedy: "use a spline"})
	}
	return term.Stateful(p, x)
}

func (polynomial) Name() string                             { return "poly" }
func (polynomial) KeepsMissing() bool                       { return true }
func (polynomial) Load(state []byte) (term.Function, error) { return kit.Load[polyBasis](state) }

func (p polynomial) Parameters() string {
	if p.raw {
		return strconv.Itoa(p.degree) + ", raw=True"
	}
	return strconv.Itoa(p.degree)
}

func (p polynomial) NewLearner(args []term.Type) (term.Learner, error) {
	return &polyLearner{polynomial: p}, kit.OneColumn("poly", args)
}

// polyLearner needs only the moments of the data up to twice the degree. It
// keeps them stably, and in bounded memory, by now and then replacing its
// points with their Gaussian quadrature: degree+1 weighted points that have
// the same moments.
type polyLearner struct {
	kit.Partial[points]
	polynomial polynomial
}

// points is values with weights.
type points struct {
	Origin float64 // that X is measured from, to keep the digits of large values
	X      []float64
	Mass   []float64
	Enough bool // whether there are more distinct values than the degree needs
}

func (l *polyLearner) Learn(args []term.Block) error {
	if l.polynomial.raw {
		return nil
	}
	if err := kit.Finite("poly", args[0]); err != nil {
		return err
	}
	for _, x := range args[0].Numbers[0] {
		l.add(x, 0, 1)
	}
	return l.compress()
}

// add takes in the point origin + x. Until there are enough distinct values it
// merges equal ones, so that their number is known.
func (l *polyLearner) add(origin, x, mass float64) {
	s := &l.State
	if len(s.X) == 0 {
		s.Origin = origin
	}
	x += origin - s.Origin
	if !s.Enough {
		equalButForRounding := func(seen float64) bool { return math.Abs(seen-x) <= 0x1p-50*math.Abs(x) }
		if i := slices.IndexFunc(s.X, equalButForRounding); i >= 0 {
			s.Mass[i] += mass
			return
		}
		s.Enough = len(s.X) > l.polynomial.degree
	}
	s.X = append(s.X, x)
	s.Mass = append(s.Mass, mass)
}

func (l *polyLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*polyLearner](other)
	if err != nil {
		return err
	}
	for i, x := range peer.State.X {
		l.add(peer.State.Origin, x, peer.State.Mass[i])
	}
	return l.compress()
}

// compress is the Golub-Welsch algorithm. The points of the quadrature are the
// eigenvalues of the recurrence's Jacobi matrix, and their masses come from the
// first component of each eigenvector.
func (l *polyLearner) compress() error {
	const mostPoints = 4096
	s := &l.State
	if len(s.X) < mostPoints {
		return nil
	}
	n := l.polynomial.degree + 1
	centers, norms := recurrence(s.X, s.Mass, n)
	jacobi := mat.NewSymDense(n, nil)
	for k := range n {
		jacobi.SetSym(k, k, centers[k])
		if k > 0 {
			jacobi.SetSym(k-1, k, norms[k])
		}
	}
	var eigen mat.EigenSym
	if !kit.IsFinite(jacobi.RawSymmetric().Data...) || !eigen.Factorize(jacobi, true) {
		return errOverflow
	}
	s.X = append(s.X[:0], eigen.RawValues()...)
	s.Mass = s.Mass[:n]
	for k := range n {
		s.Mass[k] = square(norms[0] * eigen.RawQ().At(0, k))
	}
	return nil
}

// recurrence returns the coefficients of the first n orthonormal polynomials
// over weighted points, by the Lanczos process with full reorthogonalization.
func recurrence(x, mass []float64, n int) (centers, norms []float64) {
	next := make([]float64, len(x))
	for i, m := range mass {
		next[i] = math.Sqrt(m)
	}
	var basis [][]float64
	for range n {
		current := next
		norm := floats.Norm(current, 2)
		floats.Scale(1/norm, current)
		basis = append(basis, current)
		norms = append(norms, norm)

		next = floats.MulTo(make([]float64, len(x)), x, current)
		centers = append(centers, floats.Dot(next, current))
		for range 2 { // the second sweep removes the rounding of the first
			for _, earlier := range basis {
				floats.AddScaled(next, -floats.Dot(next, earlier), earlier)
			}
		}
	}
	return centers, norms
}

func (l *polyLearner) Finish() (term.Function, error) {
	s := l.State
	degree := l.polynomial.degree
	if l.polynomial.raw {
		return polyBasis{Degree: degree}, nil
	}
	if len(s.X) <= degree {
		return nil, fmt.Errorf("poly of degree %d needs more distinct values than the %d that there are", degree, len(s.X))
	}
	centers, norms := recurrence(s.X, s.Mass, degree+1)
	if !kit.IsFinite(centers...) || !kit.IsFinite(norms...) {
		return nil, errOverflow
	}
	return polyBasis{Degree: degree, Origin: s.Origin, Centers: centers[:degree], Norms: norms}, nil
}

// polyBasis is a learned polynomial basis. With t = x - Origin and
// p[0] = 1/Norms[0], it has
//
//	Norms[k+1] p[k+1] = (t - Centers[k]) p[k] - Norms[k] p[k-1]
//
// Without Norms it is the raw powers.
type polyBasis struct {
	Degree  int       `json:"degree"`
	Origin  float64   `json:"origin,omitempty"`
	Centers []float64 `json:"centers,omitempty"`
	Norms   []float64 `json:"norms,omitempty"`
}

func (polyBasis) Name() string { return "poly" }

func (f polyBasis) Result(args []term.Type) (term.Type, error) {
	if f.Norms != nil && (len(f.Centers) != f.Degree || len(f.Norms) != f.Degree+1) {
		return term.Type{}, kit.ErrState
	}
	return kit.Floats(f.Degree), kit.OneColumn("poly", args)
}

func (f polyBasis) Eval(dst term.Block, args []term.Block) error {
	if f.Norms == nil {
		for k, column := range dst.Numbers {
			for i, x := range args[0].Numbers[0] {
				column[i] = pow(x, float64(k+1))
			}
		}
		return nil
	}
	for i, x := range args[0].Numbers[0] {
		previous, current := 0.0, 1/f.Norms[0]
		for k, center := range f.Centers {
			previous, current = current, f.next(k, x-f.Origin-center, current, previous)
			dst.Numbers[k][i] = current
		}
	}
	return kit.Finite("poly", args[0])
}

// next returns p[k+1] from p[k] and p[k-1], at the given distance from Centers[k].
func (f polyBasis) next(k int, distance, current, previous float64) float64 {
	return (distance*current - f.Norms[k]*previous) / f.Norms[k+1]
}

func (f polyBasis) Derivative([]bool) (term.Function, error) { return kit.BasisDerivative(f, f.slopes) }

// slopes differentiates the recurrence, which adds p[k] to its right-hand side.
func (f polyBasis) slopes(dst term.Block, xs []float64) error {
	if f.Norms == nil {
		for k, column := range dst.Numbers {
			for i, x := range xs {
				column[i] = float64(k+1) * pow(x, float64(k))
			}
		}
		return nil
	}
	for i, x := range xs {
		previous, current := 0.0, 1/f.Norms[0]
		previousSlope, slope := 0.0, 0.0
		for k, center := range f.Centers {
			distance := x - f.Origin - center
			previousSlope, slope = slope, f.next(k, distance, slope, previousSlope)+current/f.Norms[k+1]
			previous, current = current, f.next(k, distance, current, previous)
			dst.Numbers[k][i] = slope
		}
	}
	return nil
}
