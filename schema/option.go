package schema

import (
	"slices"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Option adjusts inference. Most are hints, which name a column or a factor.
// A hint for a column also holds for its lags and for [term.C] of it, though
// what the formula itself says comes first. Later hints override earlier ones.
type Option func(*settings)

type settings struct {
	hints   map[string]learn.Hint
	hinted  []string                 // in order
	stated  map[string][]frame.Value // by Categorical; these outlast a change of coding
	model   traits.Model
	allRows bool
}

// setHint replaces the hint for a name. stated is the levels that [Categorical] has listed for it.
func (s *settings) setHint(name string, h learn.Hint, stated []frame.Value) {
	if s.stated == nil {
		s.stated = make(map[string][]frame.Value)
	}
	s.hints[name] = h
	s.stated[name] = stated
	s.hinted = append(s.hinted, name)
}

// Categorical makes a factor categorical, whatever its kind. Levels, if
// listed, stand in for those found in the data.
func Categorical(name string, levels ...frame.Value) Option {
	levels = slices.Clone(levels)
	return func(s *settings) {
		earlier := s.hints[name]
		h := learn.Hint{Categorical: true, Coding: earlier.Coding, Levels: earlier.Levels}
		stated := s.stated[name]
		if len(levels) > 0 {
			h.Levels = levels
			stated = levels
		}
		s.setHint(name, h, stated)
	}
}

// Continuous makes a factor numeric. A Boolean becomes 0 or 1.
func Continuous(name string) Option {
	return func(s *settings) { s.setHint(name, learn.Hint{Continuous: true}, nil) }
}

// Contrasts makes a factor categorical, with the given coding. The levels of a
// [contrasts.Listed] are part of that coding, so a later coding replaces them too.
func Contrasts(name string, coding contrasts.Coding) Option {
	var listed []frame.Value
	if own, ok := coding.(contrasts.Listed); ok {
		coding = own.Coding
		listed = slices.Clone(own.Levels)
	}
	return func(s *settings) {
		h := learn.Hint{Categorical: true, Coding: coding, Levels: s.stated[name]}
		if len(listed) > 0 {
			h.Levels = listed
		}
		s.setHint(name, h, s.stated[name])
	}
}

// Use takes a ready term as it is, in place of learning the factor of its name.
func Use(t term.Concrete) Option {
	return func(s *settings) { s.setHint(term.Name(t), learn.Hint{Ready: t}, nil) }
}

// For rewrites the model's own syntax first, so that the factors which it
// stands for are learned.
func For(model traits.Model) Option { return func(s *settings) { s.model = model } }

// AllRows takes levels from every row, not only from those with no missing
// value. It suits a caller who will keep incomplete rows.
func AllRows() Option { return func(s *settings) { s.allRows = true } }
