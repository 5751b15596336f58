package beamfit

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// job is what the caller asked for. Beam sends it to the workers as JSON, so
// it holds names in place of code.
type job struct {
	Formula string
	Env     envName
	Columns []string // all those of the rows; they are set when the job is inserted
	Fitting *fitting // nil if only the design is wanted
}

func learningJob(formula string, opts []Option) (job, error) {
	s := newSettings(opts)
	return job{Formula: formula, Env: s.env}, s.check("Learn")
}

func (s settings) fittingJob(kind fitKind, formula string) job {
	s.fitting.Kind = kind
	return job{Formula: formula, Env: s.env, Fitting: &s.fitting}
}

// parsed is a job with its names resolved.
type parsed struct {
	job
	env     patsycompat.Env
	model   traits.Model
	formula term.FormulaTerm // with "." expanded, and with any weights and clusters
	factors []term.Term
	used    []string // the columns that the factors read
}

func (j job) parse() (*parsed, error) {
	env, err := j.Env.resolve()
	if err != nil {
		return nil, err
	}
	f, model, err := j.parseFormula(env)
	if err != nil {
		return nil, err
	}
	prepared, err := learn.Prepare(f, j.Columns, model)
	if err != nil {
		return nil, err
	}
	factors := learn.Factors(prepared)
	if err := refuseShifts(factors); err != nil {
		return nil, err
	}
	used, err := eval.Wanted(factors, j.Columns)
	if err != nil {
		return nil, err
	}
	return &parsed{
		job:     j,
		env:     env,
		model:   model,
		formula: term.AsFormula(term.Expand(f, j.Columns)),
		factors: factors,
		used:    fieldNames(used),
	}, nil
}

// parseFormula returns the formula, with any weights and clusters, and its type of model.
func (j job) parseFormula(env patsycompat.Env) (term.FormulaTerm, traits.Model, error) {
	if j.Fitting == nil {
		f, err := env.Parse(j.Formula)
		if env.Model == nil {
			return f, traits.Statistical{}, err
		}
		return f, env.Model, err
	}
	f, model, err := j.Fitting.estimator().parse(env, j.Formula, j.Columns)
	if err != nil {
		return f, nil, err
	}
	f, err = j.Fitting.extras(j.Columns).AddTo(f)
	return f, model, err
}

var errShift = errors.New("lag and lead need rows in order, and those of a PCollection have none; make the shifted value a field of the row")

// refuseShifts fails if a factor has a lag or a lead, however deep.
func refuseShifts(factors []term.Term) (err error) {
	for _, factor := range factors {
		term.Walk(factor, func(t term.Term) bool {
			if view, ok := t.(term.ViewTerm); ok && view.Shift() != 0 && err == nil {
				err = eval.Blame(view, factor, errShift)
			}
			return err == nil
		})
	}
	return err
}

// rehearse plans the first pass, to find arguments of the wrong kind and learners
// that cannot travel. It leaves out the factors that read other columns than the given ones.
func (p parsed) rehearse(fields []frame.Field) error {
	known := fieldNames(fields)
	isUnknown := func(field frame.Field) bool { return !slices.Contains(known, field.Name) }
	p.factors = slices.DeleteFunc(slices.Clone(p.factors), func(factor term.Term) bool {
		return slices.ContainsFunc(term.Variables(factor), isUnknown)
	})
	first, err := p.resumeLearning(progress{Fields: fields})
	if err != nil {
		return err
	}
	_, err = first.encode()
	return err
}

// mostPasses bounds the passes that the job can need.
func (p *parsed) mostPasses() int {
	passes := mostLearningPasses(p.factors)
	if p.Fitting != nil {
		passes += p.Fitting.estimator().mostPasses()
	}
	return passes
}
