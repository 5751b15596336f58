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
	hinted  []string // in order
	model   traits.Model
	allRows bool
}

func hint(name string, change func(*learn.Hint)) Option {
	return func(s *settings) {
		h := s.hints[name]
		change(&h)
		s.hints[name], s.hinted = h, append(s.hinted, name)
	}
}

// Categorical makes a factor categorical, whatever its kind. Levels, if
// listed, stand in for those found in the data.
func Categorical(name string, levels ...frame.Value) Option {
	levels = slices.Clone(levels)
	return hint(name, func(h *learn.Hint) {
		*h = learn.Hint{Categorical: true, Coding: h.Coding, Levels: h.Levels}
		if len(levels) > 0 {
			h.Levels = levels
		}
	})
}

// Continuous makes a factor numeric. A Boolean becomes 0 or 1.
func Continuous(name string) Option {
	return hint(name, func(h *learn.Hint) { *h = learn.Hint{Continuous: true} })
}

// Contrasts makes a factor categorical, with the given coding.
func Contrasts(name string, coding contrasts.Coding) Option {
	var levels []frame.Value
	if own, ok := coding.(contrasts.Listed); ok {
		coding, levels = own.Coding, slices.Clone(own.Levels)
	}
	return func(s *settings) {
		Categorical(name, levels...)(s)
		hint(name, func(h *learn.Hint) { h.Coding = coding })(s)
	}
}

// Use takes a ready term as it is, in place of learning the factor of its name.
func Use(t term.Concrete) Option {
	return hint(term.Name(t), func(h *learn.Hint) { *h = learn.Hint{Ready: t} })
}

// For rewrites the model's own syntax first, so that the factors which it
// stands for are learned.
func For(model traits.Model) Option { return func(s *settings) { s.model = model } }

// AllRows takes levels from every row, not only from those with no missing
// value. It suits a caller who will keep incomplete rows.
func AllRows() Option { return func(s *settings) { s.allRows = true } }
