package solve

import (
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/termwise/termwise/frame"
)

// Family is the part of fit.Family that fitting needs.
type Family interface {
	Name() string
	Check(y float64) error
	Start(y, weight float64) float64
	Variance(mean float64) float64
	Deviance(y, mean float64) float64
	LogLikelihood(y, mean, weight, dispersion float64) float64
	FixedDispersion() bool
}

// Link is fit.Link.
type Link interface {
	Name() string
	Linear(mean float64) float64
	Mean(linear float64) (mean, slope float64)
}

// IsBuiltin reports whether a family or a link is one of package fit's. A
// user's own may have the same name.
func IsBuiltin(v interface{ Name() string }) bool {
	t := reflect.TypeOf(v)
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.PkgPath()+"/internal/solve" == reflect.TypeFor[Config]().PkgPath()
}

func is(v interface{ Name() string }, name string) bool { return v.Name() == name && IsBuiltin(v) }

// IsLeastSquares reports whether a family and a link amount to least squares.
func IsLeastSquares(family Family, link Link) bool {
	return is(family, "gaussian") && is(link, "identity")
}

func hasTrials(family Family) bool {
	f, ok := family.(interface{ HasTrials() bool })
	return ok && f.HasTrials()
}

// Probe is some values of a user's family or link, which tell it from another
// of its name with other parameters. It is nil for a built-in one.
type Probe []Number

// FamilyProbe returns the probe of a family.
func FamilyProbe(f Family) Probe {
	if IsBuiltin(f) {
		return nil
	}
	fixed := frame.Bool(f.FixedDispersion()).Float()
	return Probe{Number(f.Variance(0.3)), Number(f.Variance(30)), Number(f.Deviance(1, 0.3)), Number(fixed)}
}

// LinkProbe returns the probe of a link.
func LinkProbe(l Link) Probe {
	if IsBuiltin(l) {
		return nil
	}
	return Probe{Number(l.Linear(0.3)), Number(l.Linear(0.9)), Number(l.Linear(30))}
}

// Matches reports whether two probes are the same, to rounding.
func (p Probe) Matches(other Probe) bool {
	return slices.EqualFunc(p, other, func(a, b Number) bool {
		return scalar.Same(float64(a), float64(b)) || scalar.EqualWithinRel(float64(a), float64(b), 1e-9)
	})
}
