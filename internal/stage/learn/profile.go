package learn

import (
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// A profile describes a raw variable over the kept rows, so it is learned in the
// pass that finds those. A number gets its moments there. Text is gathered as a
// factor's levels are, but only until there are too many to keep.

// profile is a learned [term.Profile], in a form that can travel between machines.
type profile struct {
	Moments moments.Moments
	Levels  []string
}

func (p profile) export() term.Profile {
	exported := term.Profile{Summary: summarize(p.Moments)}
	if len(p.Levels) > 0 {
		exported.Levels = frame.Values(p.Levels...)
	}
	return exported
}

// profiled is a numeric variable whose profile is gathered.
type profiled struct {
	name    string
	step    int
	summary int // the pass's summary of the same variable over all rows, or noSummary
}

const noSummary = -1

// addProfiles plans the profile of each variable that a factor computes with.
// The levels of a categorical factor or a group describe their variables already.
func (p *plan) addProfiles(factors []factor) error {
	summaries := make(map[string]int, len(p.summaries))
	for i, s := range p.summaries {
		summaries[s.name] = i
	}
	planned := make(map[string]bool)
	for _, f := range factors {
		field, isVariable := f.view.Variable()
		if f.isGroup() || isVariable && !f.view.Shifted && f.categorical(field.Kind) {
			continue
		}
		for _, field := range term.Variables(f.source) {
			if planned[field.Name] || field.Kind == frame.KindBool {
				continue
			}
			planned[field.Name] = true
			summary, summarized := summaries[field.Name]
			if !summarized {
				summary = noSummary
			}
			if err := p.addProfile(field, summary); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *plan) addProfile(field frame.Field, summary int) error {
	variable := term.Var(field.Name).(term.VariableTerm).WithKind(field.Kind)
	if field.Kind.IsText() {
		labels, err := p.program.AddLabels(variable, field.Kind)
		p.gatherings = append(p.gatherings, gathering{profiled: &field, labels: []eval.Labels{labels}})
		return err
	}
	step, err := p.program.Add(variable, variable)
	p.profiled = append(p.profiled, profiled{name: field.Name, step: step, summary: summary})
	return err
}

// addToProfiles takes in the numbers of the rows that are not marked. Where
// that is every row, the block's summary of a variable serves again.
func (s *scanner) addToProfiles(t *totals) {
	for i, variable := range s.profiled {
		values := s.machine.Block(variable.step).Numbers[0]
		switch {
		case s.mask.Any():
			s.keptValues = eval.Keep(s.keptValues[:0], values, &s.mask)
			t.KeptMoments[i].Add(s.keptValues)
		case variable.summary != noSummary:
			t.KeptMoments[i].Merge(s.blockMoments[variable.summary])
		default:
			t.KeptMoments[i].Add(values)
		}
	}
}

// hasTooMany reports whether text has more values than its profile may keep.
// Once one scanner has that many, so has the whole pass, however the rows are shared.
func hasTooMany(f found) bool { return f.Set.Len() > limits.ProfileLevels }

// profileOfText returns the profile of text with the values that were found.
func profileOfText(f found) profile {
	var p profile
	if !hasTooMany(f) {
		for _, level := range f.levels() {
			p.Levels = append(p.Levels, level.String())
		}
	}
	return p
}
