package glm

import (
	"fmt"
	"math"
	"reflect"
	"strings"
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

// Named is a family or a link.
type Named interface{ Name() string }

// IsBuiltin reports whether a family or a link is one of package fit's, or a
// pointer to one. Only then does its name say what its methods compute: a type
// that embeds a built-in one may replace any of them.
func IsBuiltin(v Named) bool {
	t := reflect.TypeOf(v)
	if t != nil && t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t != nil && t.PkgPath() == fitPackage
}

// fitPackage is the path of package fit, which imports this one. It is found from
// this package's own, so that it holds in a module that has been renamed.
var fitPackage = strings.TrimSuffix(reflect.TypeFor[Model]().PkgPath(), "/internal/glm")

// builtinName returns the name of a built-in family or link, and "" for any other.
func builtinName(v Named) string {
	if !IsBuiltin(v) {
		return ""
	}
	return v.Name()
}

// IsIdentity reports whether a link is the built-in identity.
func IsIdentity(link Link) bool { return builtinName(link) == "identity" }

// IsLeastSquares reports whether a family and a link amount to least squares.
func IsLeastSquares(family Family, link Link) bool {
	return builtinName(family) == "gaussian" && IsIdentity(link)
}

// HasTrials reports whether a family is one of proportions, whose weights are trials.
func HasTrials(family Family) bool {
	f, ok := family.(interface{ HasTrials() bool })
	return ok && f.HasTrials()
}

// HasCounts reports whether a family's likelihood is one of whole numbers.
func HasCounts(family Family) bool {
	f, ok := family.(interface{ HasCounts() bool })
	return ok && f.HasCounts()
}

// HasPrecision reports whether a weight divides the dispersion in a family's
// log-likelihood. In the other families it multiplies the log-likelihood.
func HasPrecision(family Family) bool {
	f, ok := family.(interface{ HasPrecision() bool })
	return ok && f.HasPrecision()
}

// Parameter returns the power of the built-in Tweedie family or the theta of
// the built-in negative binomial one, and 0 for any other.
func Parameter(family Family) float64 {
	f, ok := family.(interface{ Parameter() float64 })
	if !ok || !IsBuiltin(family) {
		return 0
	}
	return f.Parameter()
}

// EstimatesTheta reports whether a family is negative binomial, with a theta
// that is left to the fit. Evaluate it by [Model.WithTheta].
func EstimatesTheta(family Family) bool {
	return builtinName(family) == "negative-binomial" && Parameter(family) == 0
}

// CheckFamily refuses a built-in family whose parameter is out of range.
func CheckFamily(family Family) error {
	name := builtinName(family)
	parameter := Parameter(family)
	switch {
	case name == "tweedie" && !(parameter >= 1 && isFinite(parameter)):
		return fmt.Errorf("the power of the tweedie family must be finite and at least 1, not %v", parameter)
	case name == "negative-binomial" && !(parameter >= 0 && isFinite(parameter)):
		return fmt.Errorf("the theta of the negative-binomial family must be finite and positive, not %v", parameter)
	}
	return nil
}

// A distribution is the likelihood, or the quasi-likelihood, of a built-in family.
type distribution uint8

const (
	ownDistribution distribution = iota // a user's family
	gaussian
	binomial
	poisson
	gamma
	inverseGaussian
	tweedie
	negativeBinomial
)

func distributionOf(family Family) distribution {
	switch builtinName(family) {
	case "gaussian":
		return gaussian
	case "binomial", "quasi-binomial":
		return binomial
	case "poisson", "quasi-poisson":
		return poisson
	case "gamma":
		return gamma
	case "inverse-gaussian":
		return inverseGaussian
	case "negative-binomial":
		return negativeBinomial
	case "tweedie":
		// The general formulas divide by 1 - power and by 2 - power.
		switch Parameter(family) {
		case 1:
			return poisson
		case 2:
			return gamma
		}
		return tweedie
	}
	return ownDistribution
}

// MeanInRange reports whether a mean is in a family's range, or at an end of it.
func MeanInRange(family Family, mean float64) bool {
	switch distributionOf(family) {
	case gaussian:
		return true
	case binomial:
		return 0 <= mean && mean <= 1
	case ownDistribution:
		return family.Variance(mean) >= 0 && (mean == 0 || !math.IsNaN(family.Deviance(1, mean)) || family.Variance(mean) == 0)
	}
	return mean >= 0
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
