package mixedfit

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/multilevel"
	"github.com/termwise/termwise/modelcols"
)

// Kind names a mixed model in a saved file.
const Kind = "mixed"

// State is what a mixed model keeps beyond its coefficients.
type State struct {
	Saved
	// Structure is read from the model's design.
	Structure Structure
	unseen    []*fit.Caveat // for each grouping
}

// Saved is the part of a state that is saved. docs/saved-format.md describes it.
type Saved struct {
	Groupings     []multilevel.Grouping     `json:"groupings"`
	Satterthwaite *multilevel.Satterthwaite `json:"satterthwaite,omitempty"` // nil unless linear
	REML          bool                      `json:"reml"`
	Sigma         float64                   `json:"sigma"`
	LogLikelihood float64                   `json:"loglik"`
	Observations  float64                   `json:"observations"`
	Dropped       int                       `json:"dropped"`
	Digest        uint64                    `json:"digest,string"` // 0 if the rows had no order
	Converged     bool                      `json:"converged"`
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
	if len(s.Groupings) != len(s.Structure.Groupings) || (s.Satterthwaite == nil) == (m.Family() == nil) {
		return errMismatch
	}
	s.unseen = nil
	for k, g := range s.Structure.Groupings {
		found, width := s.Groupings[k], len(g.Columns)
		cells := g.Groups.Len() * width
		if len(found.Covariance) != width*width ||
			len(found.Modes) != cells || len(found.ModeStdDevs) != cells ||
			len(found.Widths) != len(g.Blocks) || len(found.Ranks) != len(g.Blocks) ||
			!ascendsBelow(found.Empty, g.Groups.Len()) ||
			slices.ContainsFunc(found.Kept, func(j int) bool { return j < 0 || j >= width }) {
			return errMismatch
		}
		s.unseen = append(s.unseen, &fit.Caveat{
			Kind:    diag.UnseenGroup,
			Message: fmt.Sprintf("a group of %q that the model has not seen gets the population's value, with no effect of its own", g.Name()),
		})
	}
	if s.Satterthwaite != nil {
		return s.Satterthwaite.Check(len(m.Coef()))
	}
	return nil
}

// ascendsBelow reports whether a list has distinct indexes in order, each below a bound.
func ascendsBelow(list []int, bound int) bool {
	previous := -1
	for _, index := range list {
		if index <= previous || index >= bound {
			return false
		}
		previous = index
	}
	return true
}

var errMismatch = errors.New("the random effects do not suit the design")

// Random implements [fit.Effects].
func (*State) Random() bool { return true }

// Effect implements [fit.Effects]. It adds the conditional modes of the row's groups.
func (s *State) Effect(row fit.Row) (effect float64, caveat error) {
	terms := s.Structure.Terms
	for i, values := range row.Block.Auxiliary {
		if !IsRandom(values.Term) {
			continue
		}
		t := &terms[0]
		terms = terms[1:]
		code := Codes(values)[row.Index]
		if code == modelcols.UnseenGroup || s.Groupings[t.Grouping].IsEmpty(int(code)) {
			caveat = s.unseen[t.Grouping]
			continue
		}
		width := len(s.Structure.Groupings[t.Grouping].Columns)
		modes := s.Groupings[t.Grouping].Modes[int(code)*width+t.Start:]
		effect += row.Block.Parts(i)[0].RowDot(row.Index, modes)
	}
	return effect, caveat
}

// DOF implements [fit.DOFApproximator].
func (s *State) DOF(weights []float64) float64 {
	if s.Satterthwaite == nil {
		return math.Inf(1)
	}
	return s.Satterthwaite.DOF(weights)
}
