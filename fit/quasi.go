package fit

import "math"

// QuasiPoisson is [Poisson] with an estimated dispersion: the variance is in
// proportion to the mean. The coefficients are the same, the standard errors are
// scaled, and the tests are t and F tests. It has no likelihood.
type QuasiPoisson struct{}

// Name returns "quasi-poisson".
func (QuasiPoisson) Name() string { return "quasi-poisson" }

// DefaultLink returns [Log].
func (QuasiPoisson) DefaultLink() Link { return Log{} }

// Check accepts responses that are not negative.
func (f QuasiPoisson) Check(y float64) error { return checkNotNegative(f, y) }

// Start implements [Family].
func (QuasiPoisson) Start(y, weight float64) float64 { return Poisson{}.Start(y, weight) }

// Variance returns the mean.
func (QuasiPoisson) Variance(mean float64) float64 { return mean }

// Deviance returns the Poisson deviance.
func (QuasiPoisson) Deviance(y, mean float64) float64 { return Poisson{}.Deviance(y, mean) }

// LogLikelihood returns NaN.
func (QuasiPoisson) LogLikelihood(_, _, _, _ float64) float64 { return math.NaN() }

// FixedDispersion returns false.
func (QuasiPoisson) FixedDispersion() bool { return false }

// QuasiBinomial is [Binomial] with an estimated dispersion, as [QuasiPoisson]
// is for counts. It takes the same responses, and any other from 0 to 1.
type QuasiBinomial struct{}

// Name returns "quasi-binomial".
func (QuasiBinomial) Name() string { return "quasi-binomial" }

// HasTrials returns true: the response is a proportion, or successes + failures.
func (QuasiBinomial) HasTrials() bool { return true }

// DefaultLink returns [Logit].
func (QuasiBinomial) DefaultLink() Link { return Logit{} }

// Check accepts responses from 0 to 1.
func (QuasiBinomial) Check(y float64) error { return Binomial{}.Check(y) }

// Start implements [Family].
func (QuasiBinomial) Start(y, weight float64) float64 { return Binomial{}.Start(y, weight) }

// Variance returns mean·(1 - mean).
func (QuasiBinomial) Variance(mean float64) float64 { return Binomial{}.Variance(mean) }

// Deviance returns the binomial deviance.
func (QuasiBinomial) Deviance(y, mean float64) float64 { return Binomial{}.Deviance(y, mean) }

// LogLikelihood returns NaN.
func (QuasiBinomial) LogLikelihood(_, _, _, _ float64) float64 { return math.NaN() }

// FixedDispersion returns false.
func (QuasiBinomial) FixedDispersion() bool { return false }
