package glm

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
	b, ok := v.(interface{ IsBuiltin(v any) bool })
	return ok && b.IsBuiltin(v)
}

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
