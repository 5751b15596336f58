package beamfit

import (
	"cmp"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/fit/internal/absorbfit"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

func absorbingJob(formula string, opts []Option) (job, error) {
	s := newSettings(opts)
	err := cmp.Or(
		s.check("a model with fixed effects", "Weights", "Counts", "Cluster", "Robust", "MaxSweeps"),
		s.fitting.checkCovariance(fit.HC0, fit.HC1),
	)
	return s.fittingJob(absorbingKind, formula), err
}

// absorbingEstimator fits least squares with fixed effects or instruments.
type absorbingEstimator struct{ *fitting }

// absorbingModel is absorbfit's type of model, with the traits that a frame would add to it.
type absorbingModel struct {
	traits.Statistical
	absorbfit.Type
}

func (absorbingEstimator) parse(env patsycompat.Env, formula string, columns []string) (term.FormulaTerm, traits.Model, error) {
	env.Model = absorb.Syntax{}
	f, err := env.Parse(formula)
	if err != nil {
		return f, nil, err
	}
	f, model := absorbfit.Prepare(apply.Expand(f, columns, env.Model), nil)
	return f, absorbingModel{Type: model}, nil
}

func (absorbingEstimator) mostPasses() int { return absorbfit.LinearPasses }

func (e absorbingEstimator) resume(design *apply.Design, model traits.Model, from progress) (pass, error) {
	f := framing{
		design:      design,
		model:       model,
		opts:        []fit.Option{fit.Robust(e.Robust)},
		forgetOrder: func(state fit.State) { state.(*absorbfit.State).Digest = 0 },
	}
	if e.MaxSweeps > 0 {
		f.opts = append(f.opts, absorb.MaxSweeps(e.MaxSweeps))
	}
	return resumeFramed(f, absorbfit.NewLinear, from)
}
