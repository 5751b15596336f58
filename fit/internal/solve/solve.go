// Package solve fits least squares and generalized linear models by passes
// over blocks of rows.
//
// A [Solver] says what the next pass must gather. A [Pass] gathers it from any
// share of the rows, and merges with others. Both can be encoded, so the same
// code runs on the cores of one machine and on many machines.
package solve

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// Config says what to fit.
type Config struct {
	Design     *apply.Design
	Family     Family
	Link       Link
	Covariance Covariance

	MaxIterations int     // 0 is the default
	Tolerance     float64 // 0 is the default
	Columns       []int   // of the design to use; nil is all
}

// Covariance names an estimate of the coefficients' covariance.
type Covariance string

// The estimates. A design with a cluster term always has Clustered.
const (
	Classical Covariance = "classical"
	HC0       Covariance = "HC0"
	HC1       Covariance = "HC1"
	HC2       Covariance = "HC2"
	HC3       Covariance = "HC3"
	Clustered Covariance = "clustered"
)

type phase uint8

const (
	factoring phase = iota // the first pass: least squares, or a GLM's from its starting means
	refining
	iterating
	scoring // the log-likelihood
	sandwiching
	done
)

// Solver is a fit between two passes.
type Solver struct {
	config Config
	reader Reader
	width  int
	state  state

	leastSquares bool
}

// state is all that a Solver has learned from passes.
type state struct {
	Phase  phase
	Result Result
	Kept   []int // the columns that are not aliased
	Weight float64

	Refinements int
	LastChange  float64

	Search search
}

// New returns a solver that has made no pass.
func New(config Config) (*Solver, error) {
	if config.MaxIterations == 0 {
		config.MaxIterations = 100
	}
	if config.Tolerance == 0 {
		config.Tolerance = 1e-8
	}
	if config.Covariance == "" {
		config.Covariance = Classical
	}
	if err := CheckWidth(config.Design); err != nil {
		return nil, err
	}
	reader, err := NewReader(config.Design, config.Family)
	if err != nil {
		return nil, err
	}
	if err := RefuseRoles(config.Design, term.OffsetRole, WeightsRole, CountsRole, ClusterRole); err != nil {
		return nil, err
	}
	switch {
	case !slices.Contains([]Covariance{Classical, HC0, HC1, HC2, HC3}, config.Covariance):
		return nil, fmt.Errorf("unknown covariance %q", config.Covariance)
	case reader.cluster >= 0 && config.Covariance != Classical:
		return nil, errors.New("standard errors can be clustered or " + string(config.Covariance) + ", not both")
	case reader.cluster >= 0:
		config.Covariance = Clustered
	}
	s := &Solver{config: config, reader: reader, width: config.Design.Predictors().Width(), leastSquares: IsLeastSquares(config.Family, config.Link)}
	for j := 0; config.Columns == nil && j < s.width; j++ {
		s.config.Columns = append(s.config.Columns, j)
	}
	s.state.Result = Result{
		Family: config.Family.Name(), Link: config.Link.Name(), Covariance: config.Covariance,
		CustomFamily: FamilyProbe(config.Family), CustomLink: LinkProbe(config.Link),
	}
	return s, nil
}

// CheckWidth refuses a design with more columns than a fit may have.
func CheckWidth(design *apply.Design) error {
	if width := design.Predictors().Width(); width > limits.FitColumns {
		return &limits.Error{
			What: "columns in a fit", Limit: limits.FitColumns,
			Remedy: fmt.Sprintf("this design has %d; use fewer levels, or hand sparse output to a solver made for it", width),
		}
	}
	return nil
}

// Done reports whether no pass is left.
func (s *Solver) Done() bool { return s.state.Phase == done }

// Result returns the fit, once it is done.
func (s *Solver) Result() Result { return s.state.Result }

// Advance takes in a pass over all the rows.
func (s *Solver) Advance(p *Pass) error {
	switch s.state.Phase {
	case factoring:
		if err := s.survey(p); err != nil {
			return err
		}
		if s.leastSquares {
			return s.factored(p)
		}
		return s.started(p)
	case refining:
		s.refined(p)
	case iterating:
		return s.iterated(p)
	case scoring:
		s.scored(p)
	case sandwiching:
		return s.sandwiched(p)
	}
	return nil
}

// Run makes all the passes on this machine.
func (s *Solver) Run(data frame.Source, opts ...modelcols.Option) (Result, error) {
	for !s.Done() {
		pass, err := modelcols.Fold(s.config.Design, data, s.NewPass, opts...)
		if err == nil {
			err = s.Advance(pass)
		}
		if err != nil {
			return Result{}, err
		}
	}
	return s.Result(), nil
}

// survey takes in what the first pass counted.
func (s *Solver) survey(p *Pass) error {
	sums, r := p.Sums, &s.state.Result
	if sums.Observations == 0 {
		return fmt.Errorf("%w: each of the %d rows has a missing value or no weight", diag.ErrNoRows, sums.Rows+sums.Dropped)
	}
	r.Observations, r.Rows, r.Dropped, r.Digest = sums.Observations, sums.Rows, sums.Dropped, sums.Digest.String()
	r.LogLikelihood, s.state.Weight = Number(sums.LogWeights/2), sums.Weight
	return nil
}

func (s *Solver) warn(kind diag.WarningKind, format string, args ...any) {
	s.state.Result.Warnings = append(s.state.Result.Warnings, diag.Warning{Kind: kind, Message: fmt.Sprintf(format, args...)})
}

// MarshalBinary encodes what the solver has learned.
func (s *Solver) MarshalBinary() ([]byte, error) { return encode(s.state) }

// UnmarshalBinary restores that into a solver with the same configuration.
func (s *Solver) UnmarshalBinary(data []byte) error {
	s.state = state{}
	return gob.NewDecoder(bytes.NewReader(data)).Decode(&s.state)
}

func encode[T any](v T) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(v)
	return b.Bytes(), err
}
