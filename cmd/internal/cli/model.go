package cli

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// modelFlags say what model to fit.
type modelFlags struct {
	Family        string   `default:"gaussian" placeholder:"NAME" help:"gaussian (the default), binomial, poisson, gamma, inverse-gaussian, quasi-poisson, quasi-binomial, negative-binomial or tweedie. A mixed model takes only the first three and negative-binomial."`
	Power         *float64 `placeholder:"P" help:"The power of the mean in a tweedie family's variance, such as 1.5."`
	Theta         *float64 `placeholder:"T" help:"The theta of a negative-binomial family, which is otherwise estimated, but not in a mixed model."`
	Link          string   `placeholder:"NAME" help:"identity, log, logit, probit, cloglog, inverse, sqrt or inverse-square. Each family has its default."`
	Weights       string   `placeholder:"COLUMN" help:"Precision weights; for binomial proportions, the trials."`
	Counts        string   `placeholder:"COLUMN" help:"Frequency weights: how many observations each row stands for."`
	NA            string   `name:"na" enum:"drop,raise" default:"drop" help:"What to do with a row that has a missing value: drop or raise."`
	MaxIterations int      `default:"100" help:"The most steps that a GLM or a mixed model may take."`
}

// choices returns the family, and the link or nil for the family's default.
func (m modelFlags) choices() (fit.Family, fit.Link, error) {
	family, err := m.family()
	if err != nil || m.Link == "" {
		return family, nil, err
	}
	link, err := choose("--link", m.Link, fit.Links())
	return family, link, err
}

// family returns the family, with its power or theta.
func (m modelFlags) family() (fit.Family, error) {
	family, err := choose("--family", m.Family, fit.Families())
	if err != nil {
		return nil, err
	}
	_, tweedie := family.(fit.Tweedie)
	_, negativeBinomial := family.(fit.NegativeBinomial)
	switch {
	case m.Power != nil && !tweedie:
		return nil, errors.New("--power is for --family tweedie")
	case m.Theta != nil && !negativeBinomial:
		return nil, errors.New("--theta is for --family negative-binomial")
	case tweedie && m.Power == nil:
		return nil, errors.New("--family tweedie needs --power, such as 1.5")
	case tweedie:
		return fit.Tweedie{Power: *m.Power}, nil
	case m.Theta == nil:
		return family, nil
	case !(*m.Theta > 0):
		return nil, fmt.Errorf("--theta must be positive, not %v; leave it out to have it estimated", *m.Theta)
	}
	return fit.NegativeBinomial{Theta: *m.Theta}, nil
}

func (m modelFlags) check() error {
	_, _, err := m.choices()
	return err
}

func (m modelFlags) fit(f term.FormulaTerm, data frame.Source, opts ...fit.Option) (*fit.Regression, error) {
	family, link, err := m.choices()
	if err != nil {
		return nil, err
	}
	return fit.GLM(f, data, family, m.options(link, opts)...)
}

// fitEach is fit with a model for each response, if the flags ask for least squares.
func (m modelFlags) fitEach(f term.FormulaTerm, data frame.Source, opts ...fit.Option) ([]*fit.Regression, error) {
	family, link, err := m.choices()
	if err != nil {
		return nil, err
	}
	if isLeastSquares(family, link) {
		return fit.OLSEach(f, data, m.options(nil, opts)...)
	}
	model, err := m.fit(f, data, opts...)
	return []*fit.Regression{model}, err
}

func isLeastSquares(family fit.Family, link fit.Link) bool {
	return family == (fit.Gaussian{}) && (link == nil || link == fit.Identity{})
}

// options returns opts with those of the flags.
func (m modelFlags) options(link fit.Link, opts []fit.Option) []fit.Option {
	return append(slices.Clip(opts),
		fit.WithLink(link),
		fit.Weights(column(m.Weights)),
		fit.Counts(column(m.Counts)),
		fit.Missing(policies[m.NA]),
		fit.MaxIterations(m.MaxIterations),
	)
}

// column returns the variable that a flag names, or nil if the flag is not given.
func column(name string) term.Term {
	if name == "" {
		return nil
	}
	return term.Var(name)
}

// choose returns the choice that a flag names, in any letter case.
func choose[T interface{ Name() string }](flag, name string, choices []T) (chosen T, err error) {
	var names []string
	for _, choice := range choices {
		if strings.EqualFold(choice.Name(), name) {
			return choice, nil
		}
		names = append(names, choice.Name())
	}
	return chosen, fmt.Errorf("%s is one of %s; not %q", flag, strings.Join(names, ", "), name)
}

type levelFlag struct {
	Level float64 `default:"0.95" help:"Level of the intervals."`
}

func (l levelFlag) check() error {
	if !(0 < l.Level && l.Level < 1) {
		return fmt.Errorf("--level must be between 0 and 1, not %v", l.Level)
	}
	return nil
}
