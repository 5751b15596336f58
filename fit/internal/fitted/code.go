package fitted

import (
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/frame"
)

// NameFamily records what a loader needs to find a family again.
func (r *Result) NameFamily(family glm.Family) {
	r.Family = family.Name()
	r.Parameter = glm.Parameter(family)
	r.CustomFamily = FamilyProbe(family)
}

// NameLink records what a loader needs to find a link again.
func (r *Result) NameLink(link glm.Link) {
	r.Link = link.Name()
	r.CustomLink = LinkProbe(link)
}

// FamilyProbe returns the probe of a family, which is nil for a built-in one.
func FamilyProbe(f glm.Family) Probe {
	if glm.IsBuiltin(f) {
		return nil
	}
	fixed := frame.Bool(f.FixedDispersion()).Float()
	return Probe{Number(f.Variance(0.3)), Number(f.Variance(30)), Number(f.Deviance(1, 0.3)), Number(fixed)}
}

// LinkProbe returns the probe of a link, which is nil for a built-in one.
func LinkProbe(l glm.Link) Probe {
	if glm.IsBuiltin(l) {
		return nil
	}
	return Probe{Number(l.Linear(0.3)), Number(l.Linear(0.9)), Number(l.Linear(30))}
}
