package fit

import (
	"fmt"
	"math"

	"github.com/termwise/termwise/fit/internal/glm"
)

// Family is the distribution of a GLM's response about its mean.
//
// A family may also have any of these methods, each of which returns a bool:
//
//   - HasTrials: the response is a proportion, or successes + failures.
//   - HasCounts: the likelihood is one of whole numbers, so others get a warning.
//   - HasPrecision: in LogLikelihood the weight divides the dispersion, which
//     is then the deviance over the number of observations.
//
// A type that embeds a built-in family may replace any of its methods, and is
// fitted through them. The built-in families themselves are computed on
// vectors, and stably in the far tails.
type Family interface {
	// Name identifies the family, in a saved model too.
	Name() string
	// DefaultLink returns the link that is used without [WithLink].
	DefaultLink() Link
	// Check says why a finite response is outside the family's range, or returns nil.
	Check(y float64) error
	// Start returns a mean near y from which to start, inside the range of means.
	Start(y, weight float64) float64
	// Variance returns the variance at a mean, for weight and dispersion 1.
	// Outside the range of means it is not positive, or Deviance is NaN.
	Variance(mean float64) float64
	// Deviance returns the deviance of one observation of weight 1.
	Deviance(y, mean float64) float64
	// LogLikelihood returns that of one observation. The dispersion is the
	// deviance over the total weight, or 1 if it is fixed. A family that has no
	// likelihood returns NaN.
	LogLikelihood(y, mean, weight, dispersion float64) float64
	// FixedDispersion reports whether the dispersion is 1, and not estimated.
	FixedDispersion() bool
}

// Families returns the built-in families. Its [Tweedie] has the power 1.5.
func Families() []Family {
	return []Family{
		Gaussian{}, Binomial{}, Poisson{}, Gamma{}, InverseGaussian{},
		QuasiPoisson{}, QuasiBinomial{}, NegativeBinomial{}, Tweedie{Power: 1.5},
	}
}

// Gaussian is the normal family. With its default link it is least squares.
type Gaussian struct{}

// Name returns "gaussian".
func (Gaussian) Name() string { return "gaussian" }

// DefaultLink returns [Identity].
func (Gaussian) DefaultLink() Link { return Identity{} }

// HasPrecision returns true: a weight divides the dispersion.
func (Gaussian) HasPrecision() bool { return true }

// Check accepts every response.
func (Gaussian) Check(float64) error { return nil }

// Start implements [Family].
func (Gaussian) Start(y, _ float64) float64 { return y }

// Variance returns 1.
func (Gaussian) Variance(float64) float64 { return 1 }

// Deviance implements [Family].
func (Gaussian) Deviance(y, mean float64) float64 { return (y - mean) * (y - mean) }

// LogLikelihood implements [Family]. As in R, its dispersion is the deviance
// over the number of observations.
func (Gaussian) LogLikelihood(y, mean, weight, dispersion float64) float64 {
	return -(math.Log(2*math.Pi*dispersion/weight) + weight*(y-mean)*(y-mean)/dispersion) / 2
}

// FixedDispersion returns false.
func (Gaussian) FixedDispersion() bool { return false }

// Binomial is the family of successes out of trials. The response is 0 or 1;
// a Boolean or a factor of two levels, whose last is a success; a proportion,
// with the trials as [Weights]; or two columns, successes + failures.
type Binomial struct{}

// HasTrials returns true.
func (Binomial) HasTrials() bool { return true }

// Name returns "binomial".
func (Binomial) Name() string { return "binomial" }

// DefaultLink returns [Logit].
func (Binomial) DefaultLink() Link { return Logit{} }

// Check accepts responses from 0 to 1.
func (Binomial) Check(y float64) error {
	if y < 0 || y > 1 {
		return fmt.Errorf("a binomial response must be between 0 and 1, not %v", y)
	}
	return nil
}

// Start implements [Family].
func (Binomial) Start(y, weight float64) float64 { return (weight*y + 0.5) / (weight + 1) }

// Variance returns mean·(1 - mean).
func (Binomial) Variance(mean float64) float64 { return mean * (1 - mean) }

// Deviance implements [Family].
func (Binomial) Deviance(y, mean float64) float64 {
	switch y {
	case 0:
		return -2 * math.Log1p(-mean)
	case 1:
		return -2 * math.Log(mean)
	}
	return 2 * (y*math.Log(y/mean) + (1-y)*math.Log((1-y)/(1-mean)))
}

// LogLikelihood implements [Family]. As in R, trials and successes are rounded.
func (f Binomial) LogLikelihood(y, mean, weight, _ float64) float64 {
	if weight == 1 && (y == 0 || y == 1) {
		return -f.Deviance(y, mean) / 2
	}
	trials := math.RoundToEven(weight)
	successes := math.RoundToEven(weight * y)
	failures := trials - successes
	logChoices := logFactorial(trials) - logFactorial(successes) - logFactorial(failures)
	return logChoices + successes*math.Log(mean) + failures*math.Log1p(-mean)
}

// FixedDispersion returns true.
func (Binomial) FixedDispersion() bool { return true }

// Poisson is the family of counts.
type Poisson struct{}

// Name returns "poisson".
func (Poisson) Name() string { return "poisson" }

// DefaultLink returns [Log].
func (Poisson) DefaultLink() Link { return Log{} }

// HasCounts returns true: the likelihood is one of whole numbers.
func (Poisson) HasCounts() bool { return true }

// Check accepts responses that are not negative.
func (f Poisson) Check(y float64) error { return checkNotNegative(f, y) }

// Start implements [Family].
func (Poisson) Start(y, _ float64) float64 { return y + 0.1 }

// Variance returns the mean.
func (Poisson) Variance(mean float64) float64 { return mean }

// Deviance implements [Family].
func (Poisson) Deviance(y, mean float64) float64 {
	if y == 0 {
		return 2 * mean
	}
	return 2 * y * glm.Gap(mean/y)
}

// LogLikelihood implements [Family].
func (Poisson) LogLikelihood(y, mean, weight, _ float64) float64 {
	return weight * (y*math.Log(mean) - mean - logFactorial(y))
}

// FixedDispersion returns true.
func (Poisson) FixedDispersion() bool { return true }

// Gamma is the family of positive responses whose spread grows with their mean.
type Gamma struct{}

// Name returns "gamma".
func (Gamma) Name() string { return "gamma" }

// DefaultLink returns [Inverse].
func (Gamma) DefaultLink() Link { return Inverse{} }

// Check accepts positive responses.
func (f Gamma) Check(y float64) error { return checkPositive(f, y) }

// Start implements [Family].
func (Gamma) Start(y, _ float64) float64 { return y }

// Variance returns mean².
func (Gamma) Variance(mean float64) float64 { return mean * mean }

// Deviance implements [Family].
func (Gamma) Deviance(y, mean float64) float64 { return 2 * glm.Gap(y/mean) }

// LogLikelihood implements [Family].
func (Gamma) LogLikelihood(y, mean, weight, dispersion float64) float64 {
	shape := 1 / dispersion
	if shape > 1e4 { // Stirling's series, since the terms below would cancel
		return weight * (math.Log(shape/(2*math.Pi))/2 - 1/(12*shape) - shape*glm.Gap(y/mean) - math.Log(y))
	}
	scaled := shape * y / mean
	return weight * (shape*math.Log(scaled) - scaled - math.Log(y) - logFactorial(shape-1))
}

// FixedDispersion returns false.
func (Gamma) FixedDispersion() bool { return false }

// InverseGaussian is the family of positive responses with variance mean³.
type InverseGaussian struct{}

// Name returns "inverse-gaussian".
func (InverseGaussian) Name() string { return "inverse-gaussian" }

// DefaultLink returns [InverseSquare].
func (InverseGaussian) DefaultLink() Link { return InverseSquare{} }

// Check accepts positive responses.
func (f InverseGaussian) Check(y float64) error { return checkPositive(f, y) }

// Start implements [Family].
func (InverseGaussian) Start(y, _ float64) float64 { return y }

// Variance returns mean³.
func (InverseGaussian) Variance(mean float64) float64 { return mean * mean * mean }

// Deviance implements [Family].
func (InverseGaussian) Deviance(y, mean float64) float64 {
	return (y - mean) * (y - mean) / (y * mean * mean)
}

// LogLikelihood implements [Family].
func (f InverseGaussian) LogLikelihood(y, mean, weight, dispersion float64) float64 {
	return -weight * (math.Log(2*math.Pi*dispersion) + 3*math.Log(y) + f.Deviance(y, mean)/dispersion) / 2
}

// FixedDispersion returns false.
func (InverseGaussian) FixedDispersion() bool { return false }

// isType reports whether v is a T or a pointer to one.
func isType[T any](v any) bool {
	switch v.(type) {
	case T, *T:
		return true
	}
	return false
}

func checkNotNegative(f Family, y float64) error {
	if y < 0 {
		return fmt.Errorf("a %s response cannot be negative, as %v is", f.Name(), y)
	}
	return nil
}

func checkPositive(f Family, y float64) error {
	if y <= 0 {
		return fmt.Errorf("a response of the %s family must be positive, not %v", f.Name(), y)
	}
	return nil
}

func logFactorial(n float64) float64 {
	v, _ := math.Lgamma(n + 1)
	return v
}
