package fit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/internal/file/savefile"
)

// family returns the family that a saved fit names.
func (l *loader) family(r *fitted.Result) (Family, error) {
	probe := func(f Family) fitted.Probe { return fitted.FamilyProbe(f) }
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
func (l *loader) link(r *fitted.Result) (Link, error) {
	probe := func(l Link) fitted.Probe { return fitted.LinkProbe(l) }
	return findCode("link", r.Link, r.CustomLink, slices.Concat(Links(), l.links), probe)
}

// findCode returns the offered family or link that has a saved name and probe.
func findCode[T glm.Named](what, name string, saved fitted.Probe, offered []T, probe func(T) fitted.Probe) (found T, err error) {
	remedy := "load it from Go, with fit.OwnFamily or fit.OwnLink"
	for _, candidate := range offered {
		if any(candidate) == nil || candidate.Name() != name {
			continue
		}
		own := probe(candidate)
		if own.Matches(saved) {
			return candidate, nil
		}
		if own != nil {
			remedy = "the one offered under that name gives other values"
		}
	}
	return found, fmt.Errorf("the model needs the %w; %s", diag.Unknown(what, name, nil), remedy)
}
