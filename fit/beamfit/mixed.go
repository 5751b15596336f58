package beamfit

import (
	"errors"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/mixedfit"
	"github.com/termwise/termwise/fit/mixed"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

func mixedJob(formula string, opts []Option) (job, error) {
	s := newSettings(opts)
	err := s.check("a mixed model", "Weights", "Counts", "MaxIterations", "ML")
	return s.fittingJob(mixedKind, formula), err
}

// mixedEstimator fits a linear mixed model.
type mixedEstimator struct{ *fitting }

func (mixedEstimator) parse(env patsycompat.Env, formula string, columns []string) (term.FormulaTerm, traits.Model, error) {
	env.Model = mixed.Syntax{}
	f, err := env.Parse(formula)
	if err == nil && !mixed.HasRandom(apply.Expand(f, columns, env.Model)) {
		err = errors.New("the formula has no random term, such as (1 | g); without one, use OLS")
	}
	return f, traits.Statistical{}, err
}

func (mixedEstimator) mostPasses() int { return mixedfit.LinearPasses }

func (e mixedEstimator) resume(design *apply.Design, _ traits.Model, from progress) (pass, error) {
	f := framing{
		design:      design,
		model:       mixedfit.Type{},
		forgetOrder: func(state fit.State) { state.(*mixedfit.State).Digest = 0 },
	}
	if e.ML {
		f.opts = append(f.opts, mixed.ML())
	}
	if e.MaxIterations > 0 {
		f.opts = append(f.opts, fit.MaxIterations(e.MaxIterations))
	}
	return resumeFramed(f, mixedfit.NewLinear, from)
}
