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

	masking    bool // whether this pass finds the kept rows, and the levels, groups and profiles in them
	allRows    bool // whether those come from the other rows too
	masked     []maskedFactor
	gatherings []gathering
	profiled   []profiled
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

// maskedFactor says where a factor is missing: wherever one of its steps or labels is.
type maskedFactor struct {
	name   string
	steps  []int
	labels []eval.Labels
}

// gathering is a factor whose levels or groups are gathered, or text whose profile is.
type gathering struct {
	factor   int
	profiled *frame.Field  // the text, or nil for a factor
	labels   []eval.Labels // one, or one for each factor of a group
	sources  []term.Term   // of the labels
	bare     bool          // whether it has levels only because it is text
}

// NextPass returns the next pass, with no rows seen, or nil if none is needed.
func (l *Learner) NextPass() (*Pass, error) {
	p := &plan{allRows: l.config.AllRows}
	factors := make([]factor, len(l.config.Factors))
	planned := make(map[string]bool)
	for i := range factors {
		factors[i] = l.factor(i)
		if err := p.addJobs(factors[i].source, planned); err != nil {
			return nil, err
		}
	}
	p.masking = !l.masked && canMask(factors)
	for i, f := range factors {
		var err error
		if l.passes == 0 {
			err = p.addSummary(f)
		}
		if err == nil && p.masking {
			err = p.addMasked(i, f)
		}
		if err != nil {
			return nil, err
		}
	}
	if p.masking {
		if err := p.addProfiles(factors); err != nil {
			return nil, err
		}
	}
	if l.passes > 0 && len(p.jobs) == 0 && len(p.gatherings) == 0 && len(p.profiled) == 0 {
		return nil, nil
	}
	return newPass(p)
}

func needsLearning(t term.Term) bool {
	call, ok := t.(term.FunctionTerm)
	return ok && call.Transform() != nil && call.Function() == nil
}

// evaluable reports whether every transform in t has learned.
func evaluable(t term.Term) bool { return !needsLearning(t) && allEvaluable(t.Operands()) }

func allEvaluable(terms []term.Term) bool {
	return !slices.ContainsFunc(terms, func(t term.Term) bool { return !evaluable(t) })
}

// learnable appends the transforms in t that have yet to learn and whose
// arguments can be evaluated.
func learnable(calls []term.FunctionTerm, t term.Term) []term.FunctionTerm {
	inner := len(calls)
	for _, operand := range t.Operands() {
		calls = learnable(calls, operand)
	}
	if len(calls) == inner && needsLearning(t) {
		calls = append(calls, t.(term.FunctionTerm))
	}
	return calls
}

// addJobs plans the transforms in a factor that can learn now. planned has the keys of those planned already.
func (p *plan) addJobs(factor term.Term, planned map[string]bool) error {
	for _, call := range learnable(nil, factor) {
		key := term.Key(call)
		if planned[key] {
			continue
		}
		planned[key] = true
		args, types, err := p.program.AddArguments(call, factor)
		if err != nil {
			return err
		}
		p.jobs = append(p.jobs, job{call: call, factor: factor, args: args, types: types})
	}
	return nil
}

// addSummary plans the statistics of a factor that is a plain numeric variable.
func (p *plan) addSummary(f factor) error {
	variable, plain := f.source.(term.VariableTerm)
	field := variable.Field()
	if !plain || f.categorical(field.Kind) || field.Kind.IsText() {
		return nil
	}
	step, err := p.program.Add(f.source, f.source)
	p.summaries = append(p.summaries, summary{name: field.Name, step: step})
	return err
}

// addMasked plans to find where factor i is missing, and to gather its levels or groups.
func (p *plan) addMasked(i int, f factor) error {
	labelled, err := p.labelled(f)
	if err != nil {
		return err
	}
	masked := maskedFactor{name: term.Name(f.source)}
	for _, t := range labelled {
		labels, err := p.program.AddLabels(t, frame.KindText)
		if err != nil {
			return err
		}
		masked.labels = append(masked.labels, labels)
	}
	if labelled == nil {
		if masked.steps, err = p.addMaskSources(f.source); err != nil {
			return err
		}
	} else if f.gathers(masked.labels[0].Kind) {
		bare := !f.view.Categorical && !f.isGroup()
		p.gatherings = append(p.gatherings, gathering{factor: i, labels: masked.labels, sources: labelled, bare: bare})
	}
	p.masked = append(p.masked, masked)
	return nil
}

// labelled returns the terms whose values label f's levels or groups, or nil if f is numeric.
func (p *plan) labelled(f factor) ([]term.Term, error) {
	if f.isGroup() {
		return f.source.Operands(), nil
	}
	if !evaluable(f.source) {
		return nil, nil // what vouches for its missing rows also vouches that it is a number
	}
	variable, isVariable := f.view.Variable()
	kind := variable.Kind
	if !isVariable {
		step, err := p.program.Add(f.source, f.source)
		if err != nil {
			return nil, err
		}
		kind = p.program.Type(step).Kind
	}
	if !f.categorical(kind) {
		return nil, nil
	}
	return []term.Term{f.source}, nil
}

func (p *plan) addMaskSources(factor term.Term) ([]int, error) {
	sources, _ := maskSources(factor, likely)
	steps := make([]int, len(sources))
	for i, source := range sources {
		var err error
		if steps[i], err = p.program.Add(source, factor); err != nil {
			return nil, err
		}
	}
	return steps, nil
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
