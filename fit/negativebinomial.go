package fit

import "github.com/termwise/termwise/fit/internal/glm"

// NegativeBinomial is the family of counts with variance mean + mean²/Theta.
// Its dispersion is 1, so its tests are z tests.
//
// If Theta is zero, [GLM] estimates it by maximum likelihood together with the
// coefficients; [Regression.Theta] gives the estimate.
type NegativeBinomial struct {
	Theta float64
}

// Name returns "negative-binomial".
func (NegativeBinomial) Name() string { return "negative-binomial" }

// Parameter returns Theta.
func (f NegativeBinomial) Parameter() float64 { return f.Theta }

// HasCounts returns true: the likelihood is one of whole numbers.
func (NegativeBinomial) HasCounts() bool { return true }

// DefaultLink returns [Log].
func (NegativeBinomial) DefaultLink() Link { return Log{} }

// Check accepts responses that are not negative.
func (f NegativeBinomial) Check(y float64) error { return checkNotNegative(f, y) }

// Start implements [Family].
func (NegativeBinomial) Start(y, weight float64) float64 { return Poisson{}.Start(y, weight) }

// Variance returns mean + mean²/Theta.
func (f NegativeBinomial) Variance(mean float64) float64 {
	return glm.NegativeBinomialVariance(mean, f.Theta)
}

// Deviance implements [Family].
func (f NegativeBinomial) Deviance(y, mean float64) float64 {
	return glm.NegativeBinomialDeviance(y, mean, f.Theta)
}

// LogLikelihood implements [Family].
func (f NegativeBinomial) LogLikelihood(y, mean, weight, _ float64) float64 {
	return weight * (glm.NegativeBinomialPeak(y, f.Theta) - f.Deviance(y, mean)/2)
}

// FixedDispersion returns true.
func (NegativeBinomial) FixedDispersion() bool { return true }
