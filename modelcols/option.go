package modelcols

import (
	"errors"
	"fmt"
	"slices"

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
	forLearning   bool // whether Model or Hints was given
	accumulators  int  // or 0 for one to each segment
	roles         []string
}

func newSettings(opts []Option) settings {
	s := settings{maxCells: limits.Cells, model: traits.Statistical{}}
	options.Apply(&s, opts)
	return s
}

// designSettings returns the settings of a function that is given a design,
// which is too late for the options that direct learning.
func designSettings(opts []Option) (settings, error) {
	s := newSettings(opts)
	if s.forLearning {
		return s, errors.New("the options Model and Hints cannot change a design; give them to Learn")
	}
	return s, nil
}

func (s settings) check() error {
	switch {
	case s.policy > Keep:
		return fmt.Errorf("unknown missing-value policy %d", s.policy)
	case s.accumulators < 0:
		return fmt.Errorf("there cannot be %d accumulators", s.accumulators)
	}
	return nil
}

// Missing sets the policy for missing values, which is otherwise [Drop].
func Missing(p Policy) Option { return func(s *settings) { s.policy = p } }

// UnseenAsMissing treats a level that the design has not seen as a missing
// value. Otherwise it is an error, unless its row has a missing value anyway.
// The code of a group that the design has not seen is [UnseenGroup] either way.
func UnseenAsMissing() Option { return func(s *settings) { s.unseenMissing = true } }

// MaxCells replaces [limits.Cells] as the most cells that a matrix may store.
func MaxCells(n int) Option { return func(s *settings) { s.maxCells = n } }

// Model sets the type of model, otherwise [traits.Statistical]. It is for the
// functions that start from a term, and an error with a design.
func Model(m traits.Model) Option {
	return func(s *settings) {
		s.model = m
		s.forLearning = true
	}
}

// Hints passes options to the schema stage. Like [Model], it is an error with a design.
func Hints(hints ...schema.Option) Option {
	return func(s *settings) {
		s.hints = append(s.hints, hints...)
		s.forLearning = true
	}
}

// Accumulators makes [Fold] and [FoldSparse] start at most n accumulators,
// which suits one with a large state. Stretches of rows are dealt to them in
// turn, and they are merged once, at the end. So at most n cores work, and the
// result depends on n but not on the cores. If n is 0, each stretch has its own.
func Accumulators(n int) Option { return func(s *settings) { s.accumulators = n } }

// Roles makes an [Encoder] code the non-matrix terms in the given roles, for
// [Encoder.EncodeSparse]. Otherwise it leaves out all but the offsets.
func Roles(roles ...string) Option {
	roles = slices.Clone(roles)
	return func(s *settings) { s.roles = append(s.roles, roles...) }
}

func (s settings) tooManyCells(remedy string) error {
	return &limits.Error{What: "cells in a matrix", Limit: s.maxCells, Remedy: remedy + ", or raise the limit with modelcols.MaxCells"}
}
