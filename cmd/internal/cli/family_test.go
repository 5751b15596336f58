package cli

import (
	"math"
	"slices"
	"testing"

	"github.com/termwise/termwise/internal/testkit/check"
)

const visits = "visits,ill\n0,0\n1,0\n1,0\n9,0\n2,1\n3,1\n14,1\n25,1\n"

type familyReport struct {
	Coef         []float64
	Theta, Power float64
	NullDeviance float64 `json:"null_deviance"`
}

func fitVisits(t *testing.T, flags ...string) familyReport {
	return decoded[familyReport](t, on(t, visits, slices.Concat([]string{"fit", "--format", "json", "visits ~ ill", "-"}, flags)...))
}

func TestFamiliesWithParameters(t *testing.T) {
	estimated := fitVisits(t, "--family", "negative-binomial")
	check.CloseRatio(t, "the results of glm.nb", []float64{estimated.Theta, estimated.NullDeviance}, []float64{1.001163, 11.777688}, 1e-6)
	given := fitVisits(t, "--family", "negative-binomial", "--theta", "2")
	tweedie := fitVisits(t, "--family", "tweedie", "--power", "1.2")
	check.Close(t, "the parameters", []float64{given.Theta, tweedie.Power}, []float64{2, 1.2}, 0)
	check.Close(t, "the means of the groups", tweedie.Coef, []float64{math.Log(2.75), math.Log(4)}, 1e-9)
	mentions(t, on(t, visits, "fit", "--family", "negative-binomial", "visits ~ ill", "-").stdout, "Null deviance", "(estimated)")
}

func TestStartingValues(t *testing.T) {
	stopped := fitVisits(t, "--family", "poisson", "--start=-1,2.5", "--max-iterations", "1")
	check.Close(t, "coef", stopped.Coef, []float64{-1, 2.5}, 0)
}

func TestParametersOfOtherFamiliesAreRefused(t *testing.T) {
	for words, flags := range map[string][]string{
		"needs --power":     {"--family", "tweedie"},
		"at least 1":        {"--family", "tweedie", "--power", "0.5"},
		"--power is for":    {"--family", "poisson", "--power", "1.5"},
		"--theta is for":    {"--theta", "2"},
		"must be positive":  {"--family", "negative-binomial", "--theta", "0"},
		"1 starting values": {"--family", "poisson", "--start", "1"},
	} {
		mentions(t, on(t, visits, slices.Concat([]string{"fit", "visits ~ ill", "-"}, flags)...).stderr, words)
	}
}
