package transform

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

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

type polynomial struct {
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

type points struct {
	Origin  float64 // that X is measured from, to keep the digits of large values
	X, Mass []float64
	Rich    bool // whether there are at least degree+1 distinct values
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

func (l *polyLearner) add(origin, x, mass float64) {
	s := &l.State
	if len(s.X) == 0 {
		s.Origin = origin
	}
	x += origin - s.Origin
	if !s.Rich {
		if i := slices.IndexFunc(s.X, func(seen float64) bool { return math.Abs(seen-x) <= 0x1p-50*math.Abs(x) }); i >= 0 {
			s.Mass[i] += mass
			return
		}
		s.Rich = len(s.X) > l.polynomial.degree
	}
	s.X, s.Mass = append(s.X, x), append(s.Mass, mass)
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

func (l *polyLearner) compress() error {
	const mostPoints = 4096
	s, n := &l.State, l.polynomial.degree+1
	if len(s.X) < mostPoints {
		return nil
	}
	centers, norms := recurrence(s.X, s.Mass, n)
	jacobi := mat.NewSymDense(n, nil)
	for k := range n {
		if jacobi.SetSym(k, k, centers[k]); k > 0 {
			jacobi.SetSym(k-1, k, norms[k])
		}
	}
	var eigen mat.EigenSym
	if !kit.IsFinite(jacobi.RawSymmetric().Data...) || !eigen.Factorize(jacobi, true) {
		return errOverflow
	}
	s.X, s.Mass = append(s.X[:0], eigen.RawValues()...), s.Mass[:n]
	for k := range n {
		s.Mass[k] = square(norms[0] * eigen.RawQ().At(0, k))
	}
	return nil
}

// recurrence returns the coefficients of the first n orthonormal polynomials
// over weighted points, by the Lanczos process.
func recurrence(x, mass []float64, n int) (centers, norms []float64) {
	next := make([]float64, len(x))
	for i, m := range mass {
		next[i] = math.Sqrt(m)
	}
	var basis [][]float64
	for range n {
		norm := floats.Norm(next, 2)
		floats.Scale(1/norm, next)
		current := next
		next = floats.MulTo(make([]float64, len(x)), x, current)
		basis, centers, norms = append(basis, current), append(centers, floats.Dot(next, current)), append(norms, norm)
		for range 2 { // the second sweep removes the rounding of the first
			for _, earlier := range basis {
				floats.AddScaled(next, -floats.Dot(next, earlier), earlier)
			}
		}
	}
	return centers, norms
}

func (l *polyLearner) Finish() (term.Function, error) {
	s, degree := l.State, l.polynomial.degree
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
	return polyBasis{degree, s.Origin, centers[:degree], norms}, nil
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
			previous, current = current, ((x-f.Origin-center)*current-f.Norms[k]*previous)/f.Norms[k+1]
			dst.Numbers[k][i] = current
		}
	}
	return kit.Finite("poly", args[0])
}
