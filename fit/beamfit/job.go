package beamfit

import (
	"errors"

	"github.com/termwise/termwise/fit"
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
	Fields  []frame.Field // all the columns of the rows
	Fitting *fitting      // nil if only the design is wanted
}

// newJob returns a job that lacks only its fields. With no family it fits nothing.
func newJob(formula string, family fit.Family, opts []Option) (job, error) {
	s := newSettings(opts)
	if family == nil {
		s.refuseFitting()
	}
	j := job{Formula: formula, Env: s.env}
	if s.err != nil || family == nil {
		return j, s.err
	}
	j.Fitting = &s.fitting
	return j, j.Fitting.complete(family, s.link)
}

// parsed is a job with its names resolved.
type parsed struct {
	job
	env     patsycompat.Env
	model   traits.Model
	formula term.FormulaTerm // with "." expanded, and with any weights and clusters
	factors []term.Term
	columns []string // that the factors read
}

func (j job) parse() (*parsed, error) {
	env, err := j.Env.resolve()
	if err != nil {
		return nil, err
	}
	p := &parsed{job: j, env: env, model: traits.Statistical{}}
	f, err := env.Parse(j.Formula)
	if err == nil && j.Fitting != nil {
		f, err = j.Fitting.extras().AddTo(f)
	} else if env.Model != nil {
		p.model = env.Model
	}
	if err != nil {
		return nil, err
	}
	names := fieldNames(j.Fields)
	rewritten, err := learn.Prepare(f, names, p.model)
	if err != nil {
		return nil, err
	}
	p.formula, p.factors = term.AsFormula(term.Expand(f, names)), learn.Factors(rewritten)
	want, err := eval.Wanted(p.factors, names)
	if err != nil {
		return nil, err
	}
	p.columns = fieldNames(want)
	return p, refuseShifts(p.factors)
}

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

var errShift = errors.New("lag and lead need rows in order, and those of a PCollection have none; make the shifted value a field of the row")

// mostPasses bounds the passes that the job can need.
func (p *parsed) mostPasses() int {
	passes := mostLearningPasses(p.factors)
	if p.Fitting != nil {
		passes += p.Fitting.mostPasses()
	}
	return passes
}
