package apply

import (
	"fmt"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// savedProfile is the profile of a variable, saved once however often the variable is used.
type savedProfile struct {
	Name    string        `json:"name"`
	Summary []frame.Value `json:"summary,omitempty"` // of a number
	Levels  []frame.Value `json:"levels,omitempty"`  // of text
}

// saveProfiles returns the profiles of the variables of t, in order of appearance.
func saveProfiles(t term.Term) []savedProfile {
	var saved []savedProfile
	done := make(map[string]bool)
	term.Walk(t, func(t term.Term) bool {
		variable, ok := t.(term.VariableTerm)
		if !ok || done[variable.Field().Name] {
			return true
		}
		if profile, ok := variable.Profile(); ok {
			s := savedProfile{Name: variable.Field().Name, Levels: profile.Levels}
			if !variable.Field().Kind.IsText() {
				s.Summary = saveSummary(profile.Summary)
			}
			saved = append(saved, s)
			done[s.Name] = true
		}
		return true
	})
	return saved
}

func (l *loader) loadProfiles(saved []savedProfile) error {
	l.profiles = make(map[string]term.Profile, len(saved))
	for _, s := range saved {
		if _, repeated := l.profiles[s.Name]; repeated {
			return fmt.Errorf("repeated variable %q", s.Name)
		}
		l.profiles[s.Name] = term.Profile{Summary: loadSummary(s.Summary), Levels: s.Levels}
	}
	return nil
}

// variable returns a saved variable with its profile, if the file has one.
func (l *loader) variable(name string, kind frame.Kind) term.Term {
	variable := term.Var(name).(term.VariableTerm).WithKind(kind)
	if profile, ok := l.profiles[name]; ok {
		return variable.WithProfile(profile)
	}
	return variable
}

func saveSummary(s term.Summary) []frame.Value { return frame.Values(s.Mean, s.Variance, s.Min, s.Max) }

// loadSummary gives NaN for whatever is not saved.
func loadSummary(saved []frame.Value) term.Summary {
	var s [4]frame.Value
	copy(s[:], saved)
	return term.Summary{Mean: s[0].Float(), Variance: s[1].Float(), Min: s[2].Float(), Max: s[3].Float()}
}
