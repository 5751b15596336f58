package learn

import (
	"errors"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// plan is the work of one pass.
type plan struct {
	program   eval.Program
	jobs      []job
	summaries []summary

	masking    bool  // whether this pass finds the kept rows, and the levels in them
	allRows    bool  // whether levels come from the other rows too
	maskSteps  []int // a missing value in one of these drops the row
	gatherings []gathering
	maskLabels []eval.Labels // categorical factors whose levels are known
	masked     []term.Term   // the factor behind each of maskSteps
}

// job is a transform that learns in this pass.
type job struct {
	call   term.FunctionTerm
	factor term.Term
	args   []int
	types  []term.Type
}

// summary is a numeric variable whose statistics are gathered.
type summary struct {
	name string
	step int
}

// gathering is a factor whose levels are gathered.
type gathering struct {
	factor int
	labels eval.Labels
	field  int // whose declared order of levels stands, or -1
}

// NextPass returns the next pass, with no rows seen, or nil if none is needed.
func (l *Learner) NextPass() (*Pass, error) {
	p := &plan{masking: l.levels == nil, allRows: l.config.AllRows}
	factors := make([]factor, len(l.config.Factors))
	planned := make(map[string]bool)
	for i := range factors {
		f := l.factor(i)
		factors[i] = f
		if err := p.addJobs(f.source, planned); err != nil {
			return nil, err
		}
		_, foreseen := maskSources(f.source)
		p.masking = p.masking && foreseen && (learned(f.source) || !f.view.Categorical)
	}
	for i, f := range factors {
		if err := p.addFactor(i, f, l.passes == 0); err != nil {
			return nil, err
		}
	}
	if l.passes > 0 && len(p.jobs) == 0 && len(p.gatherings) == 0 {
		return nil, nil
	}
	return newPass(p)
}

func needsLearning(t term.Term) bool {
	call, ok := t.(term.FunctionTerm)
	return ok && call.Transform() != nil && call.Function() == nil
}

// learned reports whether t can be evaluated.
func learned(t term.Term) bool {
	return !needsLearning(t) && !slices.ContainsFunc(t.Operands(), func(t term.Term) bool { return !learned(t) })
}

// addJobs plans the transforms in factor whose arguments can be evaluated.
func (p *plan) addJobs(factor term.Term, planned map[string]bool) (err error) {
	var visit func(t term.Term) (evaluable bool)
	visit = func(t term.Term) bool {
		evaluable := true
		for _, operand := range t.Operands() {
			evaluable = visit(operand) && evaluable
		}
		if !needsLearning(t) {
			return evaluable
		}
		if key := term.Key(t); evaluable && !planned[key] && err == nil {
			planned[key] = true
			j := job{call: t.(term.FunctionTerm), factor: factor}
			j.args, j.types, err = p.program.AddArguments(t, factor)
			p.jobs = append(p.jobs, j)
		}
		return false
	}
	visit(factor)
	return err
}

// maskSources returns terms that can be evaluated now and are missing, between
// them, just where t will be. It reports whether there are such terms.
func maskSources(t term.Term) ([]term.Term, bool) {
	if learned(t) {
		return []term.Term{t}, true
	}
	switch t := t.(type) {
	case term.ViewTerm:
		if t.Shift() != 0 {
			return nil, false
		}
	case term.FunctionTerm:
		keeper, ok := t.Transform().(term.MissingKeeper)
		if t.Transform() == nil {
			keeper, ok = t.Function().(term.MissingKeeper)
		}
		if !ok || !keeper.KeepsMissing() {
			return nil, false
		}
	default:
		return nil, false
	}
	var all []term.Term
	for _, operand := range t.Operands() {
		sources, ok := maskSources(operand)
		if !ok {
			return nil, false
		}
		all = append(all, sources...)
	}
	return all, true
}

func (p *plan) addFactor(i int, f factor, first bool) error {
	variable, isVariable := f.view.Variable()
	if _, plain := f.source.(term.VariableTerm); plain && first && !f.categorical(variable.Kind) && !variable.Kind.IsText() {
		step, err := p.program.Add(f.source, f.source)
		if err != nil {
			return err
		}
		p.summaries = append(p.summaries, summary{variable.Name, step})
	}
	if !p.masking {
		return nil
	}
	kind := variable.Kind
	if !isVariable || !f.categorical(kind) {
		sources, _ := maskSources(f.source)
		for _, source := range sources {
			step, err := p.program.Add(source, f.source)
			if err != nil {
				return err
			}
			p.maskSteps, p.masked, kind = append(p.maskSteps, step), append(p.masked, f.source), p.program.Type(step).Kind
		}
		if !learned(f.source) || !f.categorical(kind) {
			return nil
		}
	}
	labels, err := p.program.AddLabels(f.source, frame.KindText)
	switch {
	case err != nil:
		return err
	case !f.gathers(labels.Kind):
		p.maskLabels = append(p.maskLabels, labels)
	case isVariable:
		p.gatherings = append(p.gatherings, gathering{i, labels, p.program.Field(variable.Name)})
	default:
		p.gatherings = append(p.gatherings, gathering{i, labels, -1})
	}
	return nil
}

func (p *plan) newLearners() ([]term.Learner, error) {
	learners := make([]term.Learner, len(p.jobs))
	for i, j := range p.jobs {
		learner, err := j.call.Transform().NewLearner(j.types)
		if err == nil && learner == nil {
			err = errors.New("the transform returned no learner")
		}
		if err != nil {
			return nil, eval.Blame(j.call, j.factor, err)
		}
		learners[i] = learner
	}
	return learners, nil
}
