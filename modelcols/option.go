package modelcols

import (
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/traits"
)

// Policy says what becomes of a row with a missing value.
type Policy uint8

// The policies.
const (
	Drop  Policy = iota // leave the row out
	Raise               // fail, with an error that wraps diag.ErrMissing
	Keep                // keep the row, with NaN in the columns of the missing factors
)

// Option adjusts how columns are built.
type Option func(*settings)

type settings struct {
	policy        Policy
	unseenMissing bool
	maxCells      int
	model         traits.Model
	hints         []schema.Option
	unlearned     bool // whether Model or Hints has been given, and not yet used
}

func newSettings(opts []Option) settings {
	s := settings{maxCells: limits.Cells, model: traits.Statistical{}}
	options.Apply(&s, opts)
	return s
}

// Missing sets the policy for missing values, which is otherwise [Drop].
func Missing(p Policy) Option { return func(s *settings) { s.policy = p } }

// UnseenAsMissing treats a level that the design has not seen as a missing
// value. Otherwise it is an error, unless its row has a missing value anyway.
func UnseenAsMissing() Option { return func(s *settings) { s.unseenMissing = true } }

// MaxCells replaces [limits.Cells] as the most cells that a matrix may store.
func MaxCells(n int) Option { return func(s *settings) { s.maxCells = n } }

// Model sets the type of model, otherwise [traits.Statistical]. It is for the
// functions that start from a term, and an error with a design.
func Model(m traits.Model) Option { return func(s *settings) { s.model, s.unlearned = m, true } }

// Hints passes options to the schema stage. Like [Model], it is an error with a design.
func Hints(hints ...schema.Option) Option {
	return func(s *settings) { s.hints, s.unlearned = append(s.hints, hints...), true }
}

func (s settings) tooManyCells(remedy string) error {
	return &limits.Error{What: "cells in a matrix", Limit: s.maxCells, Remedy: remedy + ", or raise the limit with modelcols.MaxCells"}
}
