package inspect

import (
	"errors"
	"fmt"
	"math"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

// Variable describes a column that a design reads, over the rows that were kept
// when the design was learned. Weights play no part.
//
// Two sorts of variable have neither levels nor a summary: one that only makes
// a [term.Group], and text of more than limits.ProfileLevels values that is
// used only inside functions.
type Variable struct {
	Name string
	Kind frame.Kind

	// Levels is set for text and Booleans, and for a number that the formula
	// takes as levels, as in C(k) or center(x, by=k). They are in the design's
	// order, and include any that the formula lists and no row has.
	Levels []frame.Value

	// Summary describes a numeric variable that the formula uses as a number. Otherwise it
	// is all NaN.
	Summary term.Summary
}

// ErrNeedsData reports a design that has no summary of a variable, and no data to find it in.
var ErrNeedsData = errors.New("the design was saved or made without a summary of it; give the data that it learned from")

// Variables describes each of design.Variables(), in that order.
//
// A design keeps all that is needed, so data may be nil. The exceptions are a design
// of saved format version 1, and one made from a schema that saw no data. For those,
// data is read, and should be the table that the design learned from, response
// included. Without it the error wraps [ErrNeedsData].
func Variables(design *apply.Design, data frame.Source) ([]Variable, error) {
	if err := checkDesign(design); err != nil {
		return nil, err
	}
	return describe(design, data, design.Variables())
}

// describe describes some of the variables of a design.
func describe(design *apply.Design, data frame.Source, fields []frame.Field) ([]Variable, error) {
	known := survey(design.Formula())
	unknown := math.NaN()
	variables := make([]Variable, len(fields))
	for i, field := range fields {
		if known.lacksProfile(field) {
			if err := known.askData(design, data); err != nil {
				return nil, fmt.Errorf("the variable %q: %w", field.Name, err)
			}
		}
		profile, profiled := known.profiles[field.Name]
		v := Variable{Name: field.Name, Kind: field.Kind, Levels: known.levelsOf(field), Summary: profile.Summary}
		if !profiled || !field.Kind.IsNumber() {
			v.Summary = term.Summary{Mean: unknown, Variance: unknown, Min: unknown, Max: unknown}
		}
		variables[i] = v
	}
	return variables, nil
}

// knowledge is what the factors of a formula know of its variables, by their names.
type knowledge struct {
	factorLevels map[string][]frame.Value // of a categorical factor that is the variable
	groupLevels  map[string][]frame.Value // of the groups of a function such as center(x, by=g)
	profiles     map[string]term.Profile
	computed     map[string]bool // whether a factor computes with the variable's values
}

func survey(formula term.Term) *knowledge {
	k := &knowledge{
		factorLevels: make(map[string][]frame.Value),
		groupLevels:  make(map[string][]frame.Value),
		profiles:     make(map[string]term.Profile),
		computed:     make(map[string]bool),
	}
	term.Walk(formula, func(t term.Term) bool {
		switch t := t.(type) {
		case term.GroupedTerm:
			return false
		case term.CategoricalTerm:
			name, isVariable := viewedVariable(t.Source())
			if isVariable && k.factorLevels[name] == nil {
				k.factorLevels[name] = t.Levels()
			}
			return !isVariable
		case term.FunctionTerm:
			k.noteGroups(t)
		case term.VariableTerm:
			k.computed[t.Field().Name] = true
			k.noteProfile(t)
		}
		return true
	})
	return k
}

func (k *knowledge) noteGroups(call term.FunctionTerm) {
	grouped, ok := call.Function().(term.PerGroup)
	if !ok {
		return
	}
	for i, arg := range call.Operands() {
		if name, isVariable := viewedVariable(arg); isVariable && k.groupLevels[name] == nil {
			k.groupLevels[name] = grouped.GroupLevels(i)
		}
	}
}

func (k *knowledge) noteProfile(variable term.VariableTerm) {
	name := variable.Field().Name
	if _, noted := k.profiles[name]; noted {
		return
	}
	if profile, ok := variable.Profile(); ok {
		k.profiles[name] = profile
	}
}

// levelsOf returns the levels that the formula gives a variable, or nil.
func (k *knowledge) levelsOf(field frame.Field) []frame.Value {
	switch {
	case k.factorLevels[field.Name] != nil:
		return k.factorLevels[field.Name]
	case field.Kind == frame.KindBool:
		return frame.Values(false, true)
	case k.profiles[field.Name].Levels != nil:
		return k.profiles[field.Name].Levels
	}
	return k.groupLevels[field.Name]
}

func (k *knowledge) lacksProfile(field frame.Field) bool {
	_, profiled := k.profiles[field.Name]
	return !profiled && k.computed[field.Name] && k.levelsOf(field) == nil
}

// askData learns the profiles. The design's factors are concrete, so inferring
// a schema for them learns nothing else, and keeps the rows that the design does.
func (k *knowledge) askData(design *apply.Design, data frame.Source) error {
	if data == nil {
		return ErrNeedsData
	}
	learned, err := schema.Infer(design.Formula(), data)
	if err != nil {
		return fmt.Errorf("the design has no summary of it, and the data cannot give one: %w", err)
	}
	for _, factor := range learned.Terms() {
		term.Walk(factor, func(t term.Term) bool {
			if variable, ok := t.(term.VariableTerm); ok {
				k.noteProfile(variable)
			}
			return true
		})
	}
	return nil
}
