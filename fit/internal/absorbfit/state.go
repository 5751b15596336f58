package absorbfit

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/within"
	"github.com/termwise/termwise/modelcols"
)

// Kind names a model of this package in a saved file.
const Kind = "absorb"

type number = fitted.Number

// State is what a model with fixed effects or instruments keeps beyond its coefficients.
type State struct {
	Saved
	// Structure is read from the model's design.
	Structure *Structure
	unseen    []error // for each factor
}

// Saved is the part of a state that is saved. docs/saved-format.md describes it.
type Saved struct {
	Factors []Effects `json:"factors"`
	// Null goes with the factors' null vectors. It has a value for each column, or none if no column is aliased.
	Null       []float64 `json:"null,omitempty"`
	EffectRank int       `json:"effect_rank"`
	ExactRank  bool      `json:"exact_rank"`
	Components int       `json:"components"`
	References int       `json:"references"` // the effects that are zero by convention

	Instruments *Instruments `json:"instruments,omitempty"`

	Observations float64 `json:"observations"`
	Dropped      int     `json:"dropped"`
	Singletons   int     `json:"singletons"`
	BoundaryRows int     `json:"boundary_rows"`
	Digest       uint64  `json:"digest,string"` // 0 if the rows had no order

	Deviance      number `json:"deviance"`
	NullDeviance  number `json:"null_deviance"`
	Centered      bool   `json:"centered"` // whether the null model has a constant
	Dispersion    number `json:"dispersion"`
	LogLikelihood number `json:"loglik"`
	WithinR2      number `json:"within_r2"`

	Robust      fit.HC `json:"robust,omitempty"`
	ClusterWays int    `json:"cluster_ways,omitempty"`
	Clusters    int    `json:"clusters,omitempty"`

	EstimatedTheta bool `json:"estimated_theta,omitempty"`
	Iterations     int  `json:"iterations"`
	Converged      bool `json:"converged"`
}

// Effects is what was found for the groups of one factor.
type Effects struct {
	Values []float64 `json:"values"` // a row for each group
	// Null is laid out as Values. It is part of a random vector that adds nothing to a
	// fitted row, so a new row is estimable just if it adds nothing there either.
	Null       []float64 `json:"null"`
	Rows       []int32   `json:"rows"`       // that were fitted, in each group
	Components []int32   `json:"components"` // -1 for a group with none
	// Boundary is empty if no group was dropped. Otherwise it has the round in which each
	// was, counted from 1, with the sign of the infinity that its effect goes to.
	Boundary []int32 `json:"boundary,omitempty"`
}

// Instruments is the first stages and the tests of two-stage least squares.
type Instruments struct {
	Count        int          `json:"count"` // of those that are not aliased
	FirstStages  []FirstStage `json:"first_stages"`
	Sargan       number       `json:"sargan"`
	WuHausman    number       `json:"wu_hausman"`
	WuHausmanDOF int          `json:"wu_hausman_dof"`
}

// FirstStage is the regression of an endogenous column on the exogenous ones and the instruments.
type FirstStage struct {
	Column       string    `json:"column"`
	Names        []string  `json:"names"`
	Coef         []float64 `json:"coef"`
	StdErr       []number  `json:"stderr"`
	DOF          number    `json:"dof"` // of its t tests
	ResidualDOF  number    `json:"dof_residual"`
	F            number    `json:"f"`
	ConditionalF number    `json:"conditional_f"`
	Wald         number    `json:"wald"`
}

// MarshalJSON implements json.Marshaler.
func (s *State) MarshalJSON() ([]byte, error) { return json.Marshal(s.Saved) }

// UnmarshalJSON implements json.Unmarshaler.
func (s *State) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, &s.Saved) }

// Kind implements [fit.State].
func (*State) Kind() string { return Kind }

// Check ties a new or loaded state to its model, if their sizes agree.
func (s *State) Check(m *fit.Model) (err error) {
	if s.Structure, err = StructureOf(m.Design()); err != nil {
		return err
	}
	if len(s.Factors) != len(s.Structure.Factors) || m.Family() == nil || !isEmptyOr(s.Null, len(m.Coef())) {
		return errMismatch
	}
	s.unseen = nil
	for k, f := range s.Structure.Factors {
		found, groups := s.Factors[k], f.Groups.Len()
		if len(found.Values) != groups*f.Width() || len(found.Null) != len(found.Values) ||
			len(found.Rows) != groups || len(found.Components) != groups || !isEmptyOr(found.Boundary, groups) {
			return errMismatch
		}
		s.unseen = append(s.unseen, fmt.Errorf("%w of %q, so it has no fixed effect; to get no prediction there, treat unseen groups as missing", fit.ErrUnseenGroup, f.Name()))
	}
	isRagged := func(f FirstStage) bool { return len(f.Coef) != len(f.Names) || len(f.StdErr) != len(f.Names) }
	if s.Instruments != nil && slices.ContainsFunc(s.Instruments.FirstStages, isRagged) {
		return errMismatch
	}
	return nil
}

func isEmptyOr[T any](list []T, length int) bool { return len(list) == 0 || len(list) == length }

var errMismatch = errors.New("the fixed effects do not suit the design")

// Random implements [fit.Effects].
func (*State) Random() bool { return false }

// Absorbs implements [fit.Absorber]. A model may have only instruments.
func (s *State) Absorbs() bool { return len(s.Factors) > 0 }

var (
	notEstimable = &fit.Caveat{
		Kind:    diag.Aliased,
		Message: "the prediction is not estimable: no fitted rows connect its groups, or determine its slopes or its aliased columns, so it depends on how the effects are normalized",
	}
	atBoundary = &fit.Caveat{
		Kind:    diag.Separation,
		Message: "the prediction is at a boundary, as were all the responses of its group, which the fit dropped",
	}
)

// Effect implements [fit.Effects]. It adds the effects of the row's groups.
func (s *State) Effect(row fit.Row) (effect float64, err error) {
	var null, size float64
	addNull := func(v float64) {
		null += v
		size += math.Abs(v)
	}
	var boundary limit
	terms := s.Structure.terms
	for i, values := range row.Block.Auxiliary {
		if values.Term.Role() != EffectRole {
			continue
		}
		t := &terms[0]
		terms = terms[1:]
		found := &s.Factors[t.factor]
		code := values.Factors[groupOperand].Codes[row.Index]
		if code == modelcols.UnseenGroup {
			return 0, s.unseen[t.factor]
		}
		if found.Rows[code] == 0 {
			err = s.unseen[t.factor]
			if len(found.Boundary) > 0 {
				boundary.add(found.Boundary[code])
			}
			continue
		}
		first := int(code)*s.Structure.shape.Factors[t.factor].Width + s.Structure.column(t)
		if t.slopes == 0 {
			effect += found.Values[first]
			addNull(found.Null[first])
			continue
		}
		slopes := row.Block.Parts(i)[0]
		effect += slopes.RowDot(row.Index, found.Values[first:])
		addNull(slopes.RowDot(row.Index, found.Null[first:]))
	}
	if len(s.Null) > 0 {
		addNull(row.Block.Predictors.RowDot(row.Index, s.Null))
	}

	const rounding = 1e-10
	switch {
	case boundary.round > 0 && math.IsNaN(boundary.value):
		return boundary.value, notEstimable
	case boundary.round > 0:
		return boundary.value, atBoundary
	case err == nil && math.Abs(null) > within.NullTolerance+rounding*size:
		return effect, notEstimable
	}
	return effect, err
}

// limit is the sum of the infinite effects of dropped groups. One that was dropped in
// an earlier round outweighs the later ones, which were at a boundary only without it.
type limit struct {
	round int32 // 0 if there is none
	value float64
}

func (l *limit) add(signedRound int32) {
	round, value := max(signedRound, -signedRound), math.Inf(int(signedRound))
	switch {
	case round == 0:
	case l.round == 0 || round < l.round:
		*l = limit{round: round, value: value}
	case round == l.round:
		l.value += value
	}
}
