package absorbfit

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/within"
	"github.com/termwise/termwise/term"
)

// The roles of this model's terms.
const (
	EffectRole     = "fe" // a group, and then a part if the effects are slopes
	InstrumentRole = "iv" // a part of endogenous terms, and a part of instruments
)

const (
	groupOperand  = 0
	slopesOperand = 1

	endogenousOperand  = 0
	instrumentsOperand = 1
)

// Structure is the effects and the instruments of a design.
type Structure struct {
	Factors []Factor
	shape   within.Shape
	terms   []effectTerm // in the design's order

	variables  []variable
	exogenous  []int // among the variables, as the next two are
	instrument []int
	endogenous []int
	constant   int // or -1 if there is an intercept, which makes it needless

	instrumented term.Term // the first term with instruments, or nil
	columns      []string  // of the design
}

// Factor is a set of groups, and the columns that have an effect for each. All
// terms with the same groups make one factor.
type Factor struct {
	Groups    term.GroupedTerm
	Intercept bool
	Slopes    []string
}

// Name returns the name of the groups, as in "g:h".
func (f Factor) Name() string { return term.Patsy.TermName(f.Groups) }

// Width returns the number of effects of each group.
func (f Factor) Width() int {
	if f.Intercept {
		return 1 + len(f.Slopes)
	}
	return len(f.Slopes)
}

// effectTerm is the place of a term's effects among those of its factor.
type effectTerm struct {
	term.AuxiliaryTerm
	factor     int
	firstSlope int
	slopes     int // 0 for an intercept
}

// column returns the first of the term's columns in its factor.
func (s *Structure) column(t *effectTerm) int {
	if t.slopes > 0 && s.Factors[t.factor].Intercept {
		return 1 + t.firstSlope
	}
	return t.firstSlope
}

// A variable is a column that is regressed on the effects. The exogenous columns
// come first, then the instruments and the endogenous columns. A constant follows
// if it is needed to tell whether the model spans one. The response is not listed,
// and comes last.
type variable struct {
	name   string
	matrix int // 0 for the predictors, then each part of instruments; or constantMatrix
	column int
}

const constantMatrix = -1

// response returns the index of the response among the variables.
func (s *Structure) response() int { return len(s.variables) }

// regressors returns the variables that are columns of the design.
func (s *Structure) regressors() []int { return slices.Concat(s.exogenous, s.endogenous) }

// HasIntercepts reports whether any groups have intercepts.
func (s *Structure) HasIntercepts() bool {
	return slices.ContainsFunc(s.Factors, func(f Factor) bool { return f.Intercept })
}

// StructureOf reads the effects and the instruments of a design.
func StructureOf(design *apply.Design) (*Structure, error) {
	s := &Structure{constant: -1, columns: design.Predictors().Names()}
	var endogenous []term.Term
	var instruments []*apply.Layout
	for _, t := range design.Auxiliary() {
		operands, parts := t.Operands(), design.Parts(t)
		switch t.Role() {
		case EffectRole:
			if len(t.Groups()) != 1 || len(parts) > 1 || len(operands) != 1+len(parts) || !term.Equal(operands[groupOperand], t.Groups()[0]) {
				return nil, blame(t, errors.New("a fixed effect has a group, and then at most a part"))
			}
			s.addEffect(t, parts)
		case InstrumentRole:
			if len(operands) != 2 || len(parts) != 2 {
				return nil, blame(t, errors.New("instruments have a part that is endogenous, and then a part of their own"))
			}
			if s.instrumented == nil {
				s.instrumented = t
			}
			endogenous = append(endogenous, parts[endogenousOperand].Terms()...)
			instruments = append(instruments, parts[instrumentsOperand])
		}
	}
	var factors []within.Factor
	for _, f := range s.Factors {
		factors = append(factors, within.Factor{Groups: f.Groups.Len(), Intercept: f.Intercept, Width: f.Width()})
	}
	s.shape = within.NewShape(factors)
	return s, s.listVariables(design, endogenous, instruments)
}

func (s *Structure) addEffect(t term.AuxiliaryTerm, parts []*apply.Layout) {
	groups := t.Groups()[0]
	k := slices.IndexFunc(s.Factors, func(f Factor) bool { return term.Equal(f.Groups, groups) })
	if k < 0 {
		k = len(s.Factors)
		s.Factors = append(s.Factors, Factor{Groups: groups})
	}
	f := &s.Factors[k]
	placed := effectTerm{AuxiliaryTerm: t, factor: k}
	if len(parts) == 0 {
		f.Intercept = true
	} else {
		placed.firstSlope = len(f.Slopes)
		placed.slopes = parts[0].Width()
		f.Slopes = append(f.Slopes, parts[0].Names()...)
	}
	s.terms = append(s.terms, placed)
}

func (s *Structure) listVariables(design *apply.Design, endogenous []term.Term, instruments []*apply.Layout) error {
	layout := design.Predictors()
	isEndogenous := make([]bool, layout.Width())
	for _, t := range endogenous {
		columns, err := layout.Span(t)
		if err != nil {
			return blame(s.instrumented, fmt.Errorf("the endogenous term %q is not among the predictors", term.Name(t)))
		}
		for j := columns.Start; j < columns.End; j++ {
			isEndogenous[j] = true
		}
	}
	add := func(list *[]int, v variable) {
		*list = append(*list, len(s.variables))
		s.variables = append(s.variables, v)
	}
	for j, name := range s.columns {
		if !isEndogenous[j] {
			add(&s.exogenous, variable{name: name, column: j})
		}
	}
	for k, part := range instruments {
		for j, name := range part.Names() {
			add(&s.instrument, variable{name: name, matrix: 1 + k, column: j})
		}
	}
	for j, name := range s.columns {
		if isEndogenous[j] {
			add(&s.endogenous, variable{name: name, column: j})
		}
	}
	if !s.HasIntercepts() && !term.HasIntercept(design.Formula()) {
		s.constant = len(s.variables)
		s.variables = append(s.variables, variable{matrix: constantMatrix})
	}
	return nil
}

// names returns the names of some variables.
func (s *Structure) names(variables []int) []string {
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = s.variables[v].name
	}
	return names
}

// quoted lists the names of some variables.
func (s *Structure) quoted(variables []int) string {
	names := s.names(variables)
	for i, name := range names {
		names[i] = strconv.Quote(name)
	}
	return strings.Join(names, ", ")
}

// effectNames lists the terms of all the effects.
func (s *Structure) effectNames() string {
	var names []string
	for _, t := range s.terms {
		names = append(names, term.Name(t.AuxiliaryTerm))
	}
	return strings.Join(names, ", ")
}

func blame(t term.Term, err error) error {
	return &diag.Error{Term: term.Name(t), Origin: term.OriginOf(t), Err: err}
}
