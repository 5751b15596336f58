// Package codings is about a coding as a formula has it, before any levels are
// known: how it is spelled, what tells it from others, and how it is saved.
package codings

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/idiom/spell"
)

// Spell returns c as the name of a factor shows it.
func Spell(c contrasts.Coding) string {
	if spelt, ok := c.(fmt.Stringer); ok {
		return spelt.String()
	}
	return strings.TrimSuffix(contrasts.Name(c), "Coding")
}

// Fields returns a digest of the parameters that the spelling of c does not show.
func Fields(c contrasts.Coding) string {
	if standIn, ok := c.(usersCoding); ok {
		return standIn.saved.Fields
	}
	if _, spelt := c.(fmt.Stringer); spelt {
		return ""
	}
	description := identity.Describe(c)
	return description.Parameters + description.Fields
}

// Saved is the saved form of a coding.
type Saved struct {
	Spelling string   `json:"spelling"`
	Labels   []string `json:"labels,omitempty"` // the names of a matrix's columns, of which the spelling has the suffixes
	Custom   bool     `json:"custom,omitempty"` // not built in
	Fields   string   `json:"fields,omitempty"` // of a custom one
}

// Save returns the saved form of c, which is nil if c is.
func Save(c contrasts.Coding) *Saved {
	if c == nil {
		return nil
	}
	saved := &Saved{Spelling: Spell(c), Fields: Fields(c)}
	var labels []contrasts.Label
	if pointer := reflect.ValueOf(c); pointer.Kind() == reflect.Pointer {
		c, _ = pointer.Elem().Interface().(contrasts.Coding)
	}
	switch c := c.(type) {
	case contrasts.Dummy, contrasts.Effects, contrasts.Helmert, contrasts.Simple,
		contrasts.SeqDiff, contrasts.FullDummy, contrasts.Poly, valueOrPosition:
	case contrasts.Explicit:
		labels = c.Labels
	case contrasts.Hypothesis:
		labels = c.Labels
	default:
		saved.Custom = true
	}
	for _, label := range labels {
		saved.Labels = append(saved.Labels, label.Name)
	}
	return saved
}

// Load returns the coding that was saved, which is nil if s is. In place of a
// user's coding it returns one that has its identity, but cannot code.
func (s *Saved) Load() contrasts.Coding {
	if s == nil {
		return nil
	}
	if !s.Custom {
		if c := s.builtin(); c != nil && Spell(c) == s.Spelling {
			return c
		}
	}
	return usersCoding{s}
}

// builtin reads the spelling. It returns nil, or a coding with another
// spelling, if that is not a built-in coding's.
func (s *Saved) builtin() contrasts.Coding {
	spelling := s.Spelling
	if strings.HasPrefix(spelling, "[") {
		spelling = "ContrastMatrix(" + spelling + ")"
	}
	name, parameters, _ := strings.Cut(spelling, "(")
	args, err := spell.Read(strings.TrimSuffix(parameters, ")"))
	if err != nil {
		return nil
	}
	args = append(args, spell.Literal{}, spell.Literal{}) // for those that were not given
	switch name {
	case "Diff":
		return contrasts.SeqDiff{}
	case "FullDummy":
		return contrasts.FullDummy{}
	case "Poly":
		return contrasts.Poly{Scores: args[0].Numbers()}
	case "ContrastMatrix":
		return contrasts.Explicit{Rows: args[0].Rows(), Labels: s.labels(args[1])}
	case "Hypothesis":
		return contrasts.Hypothesis{Rows: args[0].Rows(), Labels: s.labels(args[1])}
	}
	based, found := Based(name)
	switch {
	case !found:
		return nil
	case args[0].Keyword == "position":
		return based.At(contrasts.ByPosition(args[0].Int()))
	case args[0].Value.IsMissing():
		return based.At(based.Default)
	}
	return based.AtValue(args[0].Value)
}

func (s *Saved) labels(suffixes spell.Literal) []contrasts.Label {
	var labels []contrasts.Label
	for j, suffix := range suffixes.Values() {
		label := contrasts.Label{Name: strings.Trim(suffix.String(), "[]"), Suffix: suffix.String()}
		if j < len(s.Labels) {
			label.Name = s.Labels[j]
		}
		labels = append(labels, label)
	}
	return labels
}

// usersCoding stands in for a user's coding, whose code a file does not hold.
type usersCoding struct{ saved *Saved }

func (c usersCoding) String() string { return c.saved.Spelling }

func (c usersCoding) StandsFor() identity.Description {
	return identity.Description{Fields: c.saved.Fields}
}

func (c usersCoding) Contrast([]frame.Value) (*contrasts.Matrix, error) {
	return nil, fmt.Errorf("the coding %s was loaded for its saved levels alone; write the formula anew", c)
}
