package solve

import (
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/frame"
)

// IsLeastSquares reports whether a family and a link amount to least squares.
func IsLeastSquares(family glm.Family, link glm.Link) bool { return glm.IsLeastSquares(family, link) }

// FamilyProbe returns the probe of a family, which is nil for a built-in one.
func FamilyProbe(f glm.Family) fitted.Probe {
	if glm.IsBuiltin(f) {
		return nil
	}
	fixed := frame.Bool(f.FixedDispersion()).Float()
	return fitted.Probe{Number(f.Variance(0.3)), Number(f.Variance(30)), Number(f.Deviance(1, 0.3)), Number(fixed)}
}

// LinkProbe returns the probe of a link, which is nil for a built-in one.
func LinkProbe(l glm.Link) fitted.Probe {
	if glm.IsBuiltin(l) {
		return nil
	}
	return fitted.Probe{Number(l.Linear(0.3)), Number(l.Linear(0.9)), Number(l.Linear(30))}
}
