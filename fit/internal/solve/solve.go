// Package solve fits least squares and generalized linear models by passes
// over blocks of rows.
//
// A [Solver] says what the next pass must gather. A [Pass] gathers it from any
// share of the rows, and merges with others. Both can be encoded, so the same
// code runs on the cores of one machine and on many machines.
//
// Each kind of pass is a phase, with a type of its own; docs/architecture.md
// shows how they follow each other.
package solve

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Config says what to fit.
type Config struct {
	Design     *apply.Design
	Family     glm.Family
	Link       glm.Link
	Covariance fitted.Covariance

	Columns      []int    // of the design to use, in order; nil is all
	IgnoredRoles []string // of non-matrix terms that the caller deals with

	MaxIterations int       // 0 is the default
	Tolerance     float64   // 0 is the default
	Start         []float64 // a coefficient for each of the design's columns, or nil

	// LastChance makes a GLM stop searching after the next pass, if it has any
	// coefficients in range by then. It is for a caller with a fixed number of passes.
	LastChance bool
}

// Solver is a fit between two passes.
type Solver struct {
	config Config
	reader Reader
	width  int // of the design
	route  route
	state  state
	last   solved

	breadForm sharedForm // for leverages
}

// state is all that a Solver has learned from passes.
type state struct {
	Phase  phase         // the next; nil once the fit is done
	Result fitted.Result // a field is set when its final value is known
	Kept   []int         // the columns that are not aliased

	OnlyQR bool // whether cross-products have failed
}

// New returns a solver that has made no pass.
func New(config Config) (*Solver, error) {
	if err := CheckWidth(config.Design); err != nil {
		return nil, err
	}
	reader, err := NewReader(config.Design, config.Family)
	if err != nil {
		return nil, err
	}
	understood := append([]string{term.OffsetRole, WeightsRole, CountsRole, ClusterRole}, config.IgnoredRoles...)
	if err := RefuseRoles(config.Design, understood...); err != nil {
		return nil, err
	}
	config.Covariance, err = chooseCovariance(config.Covariance, len(reader.ways) > 0)
	if err != nil {
		return nil, err
	}
	width := config.Design.Predictors().Width()
	if config.Columns == nil {
		config.Columns = firstColumns(width)
	}

	s := &Solver{config: config, reader: reader, width: width, route: chooseRoute(config.Design.Predictors())}
	if err := s.settleOptions(); err != nil {
		return nil, err
	}
	if glm.IsLeastSquares(config.Family, config.Link) {
		s.state.Phase = factoring{}
	} else {
		s.state.Phase = starting{}
	}
	return s, nil
}

// chooseCovariance returns the estimate to use, given the one that was asked for, if any.
func chooseCovariance(asked fitted.Covariance, hasClusters bool) (fitted.Covariance, error) {
	asked = cmp.Or(asked, fitted.Classical)
	switch {
	case !slices.Contains([]fitted.Covariance{fitted.Classical, fitted.HC0, fitted.HC1, fitted.HC2, fitted.HC3}, asked):
		return "", fmt.Errorf("unknown covariance %q", asked)
	case !hasClusters:
		return asked, nil
	case asked != fitted.Classical:
		return "", fmt.Errorf("standard errors can be clustered or %s, not both", asked)
	}
	return fitted.Clustered, nil
}

// firstColumns returns 0, 1, …, n-1.
func firstColumns(n int) []int {
	columns := make([]int, n)
	for j := range columns {
		columns[j] = j
	}
	return columns
}

// CheckWidth refuses a design with more columns than a fit may have.
func CheckWidth(design *apply.Design) error {
	width := design.Predictors().Width()
	if width <= limits.FitColumns {
		return nil
	}
	return &limits.Error{
		What:   "columns in a fit",
		Limit:  limits.FitColumns,
		Remedy: fmt.Sprintf("this design has %d; absorb a factor of many levels with fe(), as in y ~ x + fe(g), or use fewer levels", width),
	}
}

// Done reports whether no pass is left.
func (s *Solver) Done() bool { return s.state.Phase == nil }

// Result returns the fit, once it is done.
func (s *Solver) Result() fitted.Result { return s.state.Result }

// Advance takes in a pass over all the rows.
func (s *Solver) Advance(p *Pass) error {
	next, err := p.tally.finish()
	if errors.Is(err, errNeedsQR) {
		s.state.OnlyQR = true
		return nil
	}
	if err != nil {
		return err
	}
	s.state.Phase = next
	if s.route.sparse {
		// Trying them again costs little beside the QR, and a GLM's weights may come back into range.
		s.state.OnlyQR = false
	}
	return nil
}

// Run makes all the passes on this machine.
func (s *Solver) Run(data frame.Source, opts ...modelcols.Option) (fitted.Result, error) {
	for !s.Done() {
		pass, err := s.Gather(data, opts...)
		if err != nil {
			return fitted.Result{}, err
		}
		if err := s.Advance(pass); err != nil {
			return fitted.Result{}, err
		}
	}
	return s.Result(), nil
}

// MarshalBinary encodes what the solver has learned.
func (s *Solver) MarshalBinary() ([]byte, error) { return encode(s.state) }

// UnmarshalBinary restores that into a solver with the same configuration.
func (s *Solver) UnmarshalBinary(data []byte) error {
	s.state = state{}
	return decode(data, &s.state)
}

func (s *Solver) hasIntercept() bool { return term.HasIntercept(s.config.Design.Formula()) }

func (s *Solver) warn(kind diag.WarningKind, format string, args ...any) {
	r := &s.state.Result
	r.Warnings = append(r.Warnings, diag.Warning{Kind: kind, Message: fmt.Sprintf(format, args...)})
}

// spread returns values for the kept columns as a vector for all, zero elsewhere.
func (s *Solver) spread(kept []int, values []float64) []float64 {
	all := make([]float64, s.width)
	for k, j := range kept {
		all[j] = values[k]
	}
	return all
}

// gather is the inverse of spread: it returns the values of the kept columns.
func gather(kept []int, all []float64) []float64 {
	values := make([]float64, len(kept))
	for k, j := range kept {
		values[k] = all[j]
	}
	return values
}
