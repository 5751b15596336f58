package term

import (
	"errors"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
)

// FormulaTerm is a whole formula: response ~ predictors. It carries the
// convention by which its columns are named and ordered.
type FormulaTerm struct {
	response   Term
	predictors Term
	convention Convention
	warnings   []diag.Warning
}

// Formula returns response ~ predictors, in the [StatsModels] convention.
// The response may be nil.
func Formula(response, predictors Term) FormulaTerm {
	return FormulaTerm{}.WithSides(response, predictors)
}

// AsFormula returns t if it is a formula, and otherwise the formula that has
// t as its predictors and no response.
func AsFormula(t Term) FormulaTerm {
	if f, ok := t.(FormulaTerm); ok {
		return f
	}
	return Formula(nil, t)
}

// WithSides returns f with another response and predictors, keeping its
// convention and warnings.
func (f FormulaTerm) WithSides(response, predictors Term) FormulaTerm {
	f.predictors = Sum(predictors)
	f.response = nil
	if response != nil {
		f.response = asResponse(response)
	}
	return f
}

// asResponse returns the terms of t, or an invalid term if they cannot be a response.
func asResponse(t Term) Term {
	response := Sum(t)
	if isDeferred(response) {
		return Invalid(errOthersMisplaced)
	}
	for _, t := range Terms(response) {
		if !IsMatrix(t) {
			return invalidAt(t, errors.New("a non-matrix term belongs among the predictors"))
		}
	}
	return response
}

// Response returns the left-hand side, or nil.
func (f FormulaTerm) Response() Term { return f.response }

// Predictors returns the right-hand side.
func (f FormulaTerm) Predictors() Term { return f.predictors }

// Convention returns the formula's convention.
func (f FormulaTerm) Convention() Convention { return f.convention }

// WithConvention returns f in the convention c.
func (f FormulaTerm) WithConvention(c Convention) FormulaTerm {
	f.convention = c
	return f
}

// Warnings returns what was noticed when the formula was written. A design
// made from the formula repeats them.
func (f FormulaTerm) Warnings() []diag.Warning { return slices.Clone(f.warnings) }

// WithWarnings returns f with more warnings.
func (f FormulaTerm) WithWarnings(warnings ...diag.Warning) FormulaTerm {
	f.warnings = slices.Concat(f.warnings, warnings)
	return f
}

// String shows both sides, a term per line. [Name] gives the formula on one line.
func (f FormulaTerm) String() string {
	return "FormulaTerm" + listSide("Response", f.response) + listSide("Predictors", f.predictors)
}

// listSide lists the terms of one side under a heading, if there is such a side.
func listSide(heading string, side Term) string {
	if side == nil {
		return ""
	}
	var b strings.Builder
	b.WriteString("\n" + heading + ":")
	for _, t := range Terms(side) {
		b.WriteString("\n  " + t.String())
	}
	return b.String()
}

// Operands returns the response, if there is one, and the predictors.
func (f FormulaTerm) Operands() []Term {
	return slices.DeleteFunc([]Term{f.response, f.predictors}, func(t Term) bool { return t == nil })
}

// HasResponse reports whether t is a formula with a response other than 0.
func HasResponse(t Term) bool {
	f, _ := t.(FormulaTerm)
	return len(withoutConstant(f.response)) > 0 || HasIntercept(f.response)
}

// HasIntercept reports whether t, or the predictors of a formula, include the constant 1.
func HasIntercept(t Term) bool {
	present, _ := interceptOf(t)
	return present
}

// OmitsIntercept reports whether t, or the predictors of a formula, include
// the constant 0 or -1.
func OmitsIntercept(t Term) bool {
	present, said := interceptOf(t)
	return said && !present
}

// interceptOf returns what the terms of t say of the intercept, if they say anything.
func interceptOf(t Term) (present, said bool) {
	if terms := Terms(Expand(t, nil)); len(terms) > 0 {
		return asIntercept(terms[0])
	}
	return false, false
}
