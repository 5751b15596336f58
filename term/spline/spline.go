// Package spline holds the built-in spline bases: those of patsy (bs, cr, cc
// and te) and R's ns.
//
// Each is a transform: knots and bounds that are not given are learned from
// the data, and kept for new data. Knots at quantiles are exact, so learning
// them holds the variable in memory, at 8 bytes a row. To avoid that, give
// [Knots].
//
// [Describe] gives the knots and penalties of a spline that has learned. Every
// basis is [term.Differentiable]; at a bound, its derivative is the one from inside.
package spline

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term/internal/kit"
)

// Option sets a parameter of a spline. Each spline says which it takes.
type Option func(*spec)

// spec is a spline's parameters.
type spec struct {
	identity.Builtin
	name  string
	given map[string]string // the spelling of each parameter that was set, by its keyword

	df            int
	degree        int
	knots         []float64 // the inner ones, sorted
	intercept     bool
	lower, upper  float64
	extrapolation Extrapolation
	centered      bool
	constraints   [][]float64
}

// keywords lists the parameters in the order in which names show them.
var keywords = []string{"df", "knots", "degree", "include_intercept", "lower_bound", "upper_bound", "constraints", "extrapolation"}

// newOption returns the option that sets a parameter, which names show as keyword=spelling.
func newOption(keyword, spelling string, set func(*spec)) Option {
	return func(s *spec) {
		s.given[keyword] = spelling
		set(s)
	}
}

// DF sets the number of columns. Without [Knots], the inner knots that it
// takes are placed at evenly spaced quantiles.
func DF(df int) Option {
	return newOption("df", strconv.Itoa(df), func(s *spec) { s.df = df })
}

// Knots sets the inner knots, in any order.
func Knots(knots ...float64) Option {
	sorted := slices.Sorted(slices.Values(knots))
	return newOption("knots", spell.Numbers(knots), func(s *spec) { s.knots = sorted })
}

// Degree sets the degree of a B-spline, which is otherwise 3.
func Degree(degree int) Option {
	return newOption("degree", strconv.Itoa(degree), func(s *spec) { s.degree = degree })
}

// IncludeIntercept keeps the first column, so that the basis spans a constant.
func IncludeIntercept() Option {
	return newOption("include_intercept", "True", func(s *spec) { s.intercept = true })
}

// LowerBound sets the lower outer knot, which is otherwise the least value.
func LowerBound(x float64) Option {
	return newOption("lower_bound", spell.Number(x), func(s *spec) { s.lower = x })
}

// UpperBound sets the upper outer knot, which is otherwise the greatest value.
func UpperBound(x float64) Option {
	return newOption("upper_bound", spell.Number(x), func(s *spec) { s.upper = x })
}

// Centered constrains the spline to sum to zero over the data, so that it is
// not aliased with an intercept.
func Centered() Option {
	return newOption("constraints", "'center'", func(s *spec) {
		s.centered = true
		s.constraints = nil
	})
}

// Constraints holds, for each row, the row times the coefficients of the
// unconstrained basis at zero. Each takes away a column.
func Constraints(rows ...[]float64) Option {
	copied := make([][]float64, len(rows))
	for i, row := range rows {
		copied[i] = slices.Clone(row)
	}
	return newOption("constraints", spell.Rows(copied), func(s *spec) {
		s.centered = false
		s.constraints = copied
	})
}

// Extrapolation says what a B-spline gives outside its bounds.
type Extrapolation string

// The ways to extrapolate.
const (
	Raise  Extrapolation = "raise"  // an error; the default
	Extend Extrapolation = "extend" // the outermost polynomial pieces, as in R
	Clip   Extrapolation = "clip"   // the value at the nearer bound
	NA     Extrapolation = "na"     // a missing value
)

func (e Extrapolation) valid() bool {
	return slices.Contains([]Extrapolation{Raise, Extend, Clip, NA}, e)
}

// Extrapolate sets what a B-spline gives outside its bounds.
func Extrapolate(e Extrapolation) Option {
	return newOption("extrapolation", "'"+string(e)+"'", func(s *spec) { s.extrapolation = e })
}

// newSpec applies the options, which must be among those with the allowed keywords.
func newSpec(name string, opts []Option, allowed ...string) (spec, error) {
	s := spec{name: name, given: make(map[string]string), degree: 3, extrapolation: Raise}
	options.Apply(&s, opts)
	for _, keyword := range slices.Sorted(maps.Keys(s.given)) {
		if !slices.Contains(allowed, keyword) {
			return s, fmt.Errorf("%s does not take %s", name, keyword)
		}
	}
	switch {
	case s.df > limits.BasisColumns || len(s.knots)+len(s.constraints) > limits.BasisColumns:
		return s, &limits.Error{What: "columns in a spline basis", Limit: limits.BasisColumns, Remedy: "use a smaller df or fewer knots"}
	case s.degree > limits.PolyDegree:
		return s, &limits.Error{What: "for the degree of a spline", Limit: limits.PolyDegree, Remedy: "use more knots instead"}
	case s.degree < 0:
		return s, errors.New("the degree cannot be negative")
	case !kit.IsFinite(s.lower, s.upper) || !kit.IsFinite(s.knots...) || !kit.IsFinite(slices.Concat(s.constraints...)...):
		return s, errors.New("knots, bounds and constraints must be finite")
	case !s.extrapolation.valid():
		return s, fmt.Errorf("extrapolation is 'raise', 'extend', 'clip' or 'na', not %q", s.extrapolation)
	}
	return s, nil
}

func (s spec) has(keyword string) bool { return s.given[keyword] != "" }

func (s spec) Name() string       { return s.name }
func (s spec) KeepsMissing() bool { return s.extrapolation != NA }

func (s spec) Parameters() string {
	var parts []string
	for _, keyword := range keywords {
		if s.has(keyword) {
			parts = append(parts, keyword+"="+s.given[keyword])
		}
	}
	return strings.Join(parts, ", ")
}

// innerKnots returns how many inner knots there are, in a basis that has
// extra more columns than that.
func (s spec) innerKnots(extra int) (int, error) {
	least := max(extra, 1)
	switch {
	case !s.has("df") && !s.has("knots"):
		return 0, fmt.Errorf("%s needs df or knots", s.name)
	case !s.has("df") && len(s.knots)+extra < 1:
		return 0, errors.New("these knots give no columns")
	case !s.has("df"):
		return len(s.knots), nil
	case s.df < least:
		return 0, fmt.Errorf("df=%d is too small: this spline has at least %d columns", s.df, least)
	case s.has("knots") && len(s.knots) != s.df-extra:
		return 0, fmt.Errorf("df=%d goes with %d knots, not %d", s.df, s.df-extra, len(s.knots))
	}
	return s.df - extra, nil
}
