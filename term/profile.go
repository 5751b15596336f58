package term

import (
	"slices"

	"github.com/termwise/termwise/frame"
)

// Profile describes the values of a variable in the rows that a schema kept:
// those in which no factor is missing. Package inspect reads it.
type Profile struct {
	// Summary describes a number.
	Summary Summary
	// Levels lists the values of a text, in the order of a factor's levels. It
	// is nil if there are more than limits.ProfileLevels.
	Levels []frame.Value
}

// Profile returns what a schema learned of the variable's values, and whether
// it learned anything. It learns nothing of a Boolean, nor of a variable that
// is used only as a categorical factor or a group, whose levels say it all.
func (t VariableTerm) Profile() (Profile, bool) {
	if t.profile == nil {
		return Profile{}, false
	}
	return t.profile.clone(), true
}

// WithProfile returns t with a description of its values.
func (t VariableTerm) WithProfile(p Profile) VariableTerm {
	t.profile = new(p.clone())
	return t
}

func (p Profile) clone() Profile {
	p.Levels = slices.Clone(p.Levels)
	return p
}
