package fit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/internal/file/savefile"
)

// family returns the family that a saved fit names.
func (l *loader) family(r *solve.Result) (Family, error) {
	probe := func(f Family) solve.Probe { return solve.FamilyProbe(f) }
	family, err := findCode("family", r.Family, r.CustomFamily, slices.Concat(Families(), l.families), probe)
	if err != nil {
		return nil, err
	}
	family = withParameter(family, r.Parameter)
	if err := glm.CheckFamily(family); err != nil {
		return nil, savefile.Invalid(err)
	}
	if glm.EstimatesTheta(family) && r.Triangle != nil {
		return nil, savefile.Invalid(errors.New("the negative-binomial family has no theta"))
	}
	return family, nil
}

// withParameter gives a built-in family a power or a theta, if it takes one.
func withParameter(family Family, parameter float64) Family {
	switch {
	case isType[Tweedie](family):
		return Tweedie{Power: parameter}
	case isType[NegativeBinomial](family):
		return NegativeBinomial{Theta: parameter}
	}
	return family
}

// link returns the link that a saved fit names.
func (l *loader) link(r *solve.Result) (Link, error) {
	probe := func(l Link) solve.Probe { return solve.LinkProbe(l) }
	return findCode("link", r.Link, r.CustomLink, slices.Concat(Links(), l.links), probe)
}

// nameFamily records in r what a loader needs to find the family again.
func nameFamily(r *solve.Result, family Family) {
	r.Family = family.Name()
	r.Parameter = glm.Parameter(family)
	r.CustomFamily = solve.FamilyProbe(family)
}

// nameLink records in r what a loader needs to find the link again.
func nameLink(r *solve.Result, link Link) {
	r.Link = link.Name()
	r.CustomLink = solve.LinkProbe(link)
}

func findCode[T interface{ Name() string }](what, name string, saved solve.Probe, offered []T, probe func(T) solve.Probe) (found T, err error) {
	remedy := "load it from Go, with fit.OwnFamily or fit.OwnLink"
	for _, candidate := range offered {
		if any(candidate) == nil || candidate.Name() != name {
			continue
		}
		if own := probe(candidate); own.Matches(saved) {
			return candidate, nil
		} else if own != nil {
			remedy = "the one offered under that name gives other values"
		}
	}
	return found, fmt.Errorf("the model needs the %w; %s", diag.Unknown(what, name, nil), remedy)
}
