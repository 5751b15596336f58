package effects

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/glm"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/inspect"
	"github.com/termwise/termwise/term"
)

// ErrAbsorbed is wrapped by the error for a result that depends on a model's absorbed
// effects. They have no covariance, and take the place of an intercept.
var ErrAbsorbed = errors.New("it depends on the absorbed effects, which have no covariance")

// reading is how a model goes from the variables to its prediction.
type reading struct {
	model *fit.Model
	// design makes the columns that the coefficients multiply, and the offsets.
	design *apply.Design
	coef   []float64 // zero where aliased
	// hasRandom reports random effects, which model leaves out.
	hasRandom bool

	// absorbed are the other non-matrix terms that a prediction reads. design does not have them.
	absorbed []term.AuxiliaryTerm

	// outputs is the model's state, if its own values are asked for. Nothing is
	// then known of how it uses its coefficients.
	outputs fit.Outputs
}

func newReading(m *fit.Model, s settings) (r *reading, err error) {
	if m == nil || m.Design() == nil {
		return nil, errors.New("the model is nil or empty")
	}
	if !slices.ContainsFunc(m.StdErr(), func(stdErr float64) bool { return !math.IsNaN(stdErr) }) {
		return nil, errors.New("effects need a model whose coefficients have a covariance, and this one has none")
	}
	r = &reading{model: m, coef: m.Coef()}
	for j, c := range r.coef {
		if math.IsNaN(c) {
			r.coef[j] = 0
		}
	}
	// Only a model with absorbed effects has no population.
	population, err := m.Population()
	hasAbsorbed := err != nil
	if !hasAbsorbed {
		r.model = population
	}
	if effects, ok := m.State().(fit.Effects); ok {
		r.hasRandom = effects.Random()
	}

	if outputs, ok := m.State().(fit.Outputs); ok && !hasAbsorbed && !s.linkScale {
		r.outputs = outputs
		r.design, err = r.model.PredictionDesign()
		return r, err
	}
	if r.design, err = r.model.PredictionDesign(fit.OnLinkScale()); err != nil {
		return nil, err
	}
	var roles []string
	for _, t := range r.design.Auxiliary() {
		if t.Role() != term.OffsetRole {
			r.absorbed = append(r.absorbed, t)
			roles = append(roles, t.Role())
		}
	}
	if hasAbsorbed && len(r.absorbed) == 0 {
		return nil, errors.New("the model adds effects of its own to the linear predictor, and no term says what they depend on")
	}
	r.design = r.design.Without(roles...)
	return r, nil
}

// linkFor returns the link from the linear predictor to the scale that is asked for.
func (r *reading) linkFor(s settings) fit.Link {
	if s.linkScale {
		return fit.Identity{}
	}
	return r.model.Link()
}

func (r *reading) newCells() *cells {
	return &cells{outputs: max(len(r.outputNames()), 1), coefficients: len(r.coef)}
}

// outputNames is nil for a model that predicts a mean.
func (r *reading) outputNames() []string {
	if r.outputs == nil {
		return nil
	}
	return r.outputs.Outputs()
}

// response names what is predicted, on the scale of a link.
func (r *reading) response(link fit.Link) string {
	name := term.Name(r.model.Design().Formula().Response())
	switch columns := r.model.Design().Response().Names(); {
	case r.outputs != nil:
	case len(columns) == 1:
		name = columns[0] // which says what level a two-level response stands for
	case len(columns) == 2 && r.model.Family() != nil:
		name = "the share of " + columns[0] // among successes and failures
	}
	if r.outputs == nil && glm.IsIdentity(link) && !glm.IsIdentity(r.model.Link()) {
		return fmt.Sprintf("%s, on the %s scale", name, r.model.Link().Name())
	}
	return name
}

// field returns a variable that the prediction depends on.
func (r *reading) field(name string) (frame.Field, error) {
	fields := r.design.Variables()
	if i := slices.IndexFunc(fields, isField(name)); i >= 0 {
		return fields[i], nil
	}
	if err := r.refuseAbsorbed(name); err != nil {
		return frame.Field{}, err
	}
	formula := r.model.Design().Formula()
	for _, t := range slices.Concat(term.Terms(formula.Response()), term.Terms(formula.Predictors())) {
		if uses(t, name) {
			return frame.Field{}, fmt.Errorf("%q is not a predictor of the mean: the model has it only in %s", name, term.Name(t))
		}
	}
	var names []string
	for _, field := range fields {
		names = append(names, field.Name)
	}
	return frame.Field{}, diag.Unknown("variable", name, names)
}

func isField(name string) func(frame.Field) bool {
	return func(field frame.Field) bool { return field.Name == name }
}

func uses(t term.Term, variable string) bool {
	return slices.ContainsFunc(term.Variables(t), isField(variable))
}

// lags returns the factors that read other rows.
func (r *reading) lags() (views []term.Term) {
	term.Walk(r.design.Formula().Predictors(), func(t term.Term) bool {
		if view, ok := t.(term.ViewTerm); ok && view.Shift() != 0 {
			views = append(views, t)
		}
		return true
	})
	return views
}

// refuseAbsorbed fails if changing a variable would change an absorbed effect.
func (r *reading) refuseAbsorbed(variable string) error {
	for _, t := range r.absorbed {
		if uses(t, variable) {
			return fmt.Errorf("the effect of %q: %w; it acts through %s", variable, ErrAbsorbed, term.Name(t))
		}
	}
	return nil
}

// describe returns the levels or the summary of a variable that the prediction depends on.
func (r *reading) describe(name string, data frame.Source) (inspect.Variable, error) {
	if _, err := r.field(name); err != nil {
		return inspect.Variable{}, err
	}
	variables, err := r.variables(data)
	if err != nil {
		return inspect.Variable{}, err
	}
	return variables[slices.IndexFunc(variables, func(v inspect.Variable) bool { return v.Name == name })], nil
}

// variables describes the variables over the fitted rows. A design that was saved
// without that description finds it in data, in the rows that have a response.
func (r *reading) variables(data frame.Source) ([]inspect.Variable, error) {
	variables, err := inspect.Variables(r.design, nil)
	if errors.Is(err, inspect.ErrNeedsData) {
		return inspect.Variables(r.model.Design(), data)
	}
	return variables, err
}
