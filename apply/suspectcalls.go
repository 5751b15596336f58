package apply

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// This file looks inside factors for operations that are valid, but that are
// seldom meant on the kinds of value that the data turned out to have.

// callWarnings reports the suspect operations in a concrete formula, once each.
func callWarnings(f term.FormulaTerm) []diag.Warning {
	var warnings []diag.Warning
	seen := make(map[string]bool)
	term.Walk(f, func(t term.Term) bool {
		call, isCall := t.(term.FunctionTerm)
		if !isCall {
			return true
		}
		if seen[term.Key(call)] {
			return false
		}
		seen[term.Key(call)] = true
		if complaint := complaintOf(call); complaint != "" {
			message := fmt.Sprintf("%.200q %s", term.Name(call), complaint)
			warnings = append(warnings, diag.Warning{Kind: diag.SuspectTerm, Message: message})
		}
		return true
	})
	return warnings
}

// complaintOf says what is suspect in a call, or returns "".
func complaintOf(call term.FunctionTerm) string {
	var check func(operands []term.Term) string
	switch call.Callee() {
	case "+":
		check = checkBooleanSum
	case "<", "<=", ">", ">=":
		check = checkDateOrder
	}
	if check == nil || !identity.Describe(call.Function()).Builtin {
		return ""
	}
	return check(call.Operands())
}

// hasKind reports whether the values of t are of the given kind.
func hasKind(t term.Term, kind frame.Kind) bool {
	var program eval.Program
	step, err := program.Add(t, t)
	return err == nil && program.Type(step).Kind == kind
}

// checkBooleanSum looks for a sum that is an "or". A sum runs from the left, so
// one that has a number among its first two operands counts all its Booleans.
func checkBooleanSum(operands []term.Term) string {
	if len(operands) < 2 || !hasKind(operands[0], frame.KindBool) || !hasKind(operands[1], frame.KindBool) {
		return ""
	}
	counted := make([]string, len(operands))
	for i, operand := range operands {
		counted[i] = term.Name(term.Syntax("as.numeric", operand))
	}
	return fmt.Sprintf(`adds Booleans, which gives their "or" as in numpy, not their count as in R; to count, write %.400s, and for "or", use |`,
		strings.Join(counted, " + "))
}

var (
	// isoDate matches the dates whose order as text is their order in time.
	isoDate   = regexp.MustCompile(`^\d{4}-\d\d(-\d\d([T ].*)?)?$`)
	otherDate = regexp.MustCompile(`^(\d{1,4}[-./]\d\d?[-./]\d{1,4}|\d\d?[- ]\pL{3,9}[- ]\d{2,4}|\pL{3,9} \d\d?,? \d{4})( .*)?$`)
)

// checkDateOrder looks for dates that are compared as text, going by the
// constants and by the values that the schema kept of the variables.
func checkDateOrder(operands []term.Term) string {
	if !hasKind(operands[0], frame.KindText) {
		return ""
	}
	var texts []string
	allKnown := true
	for _, operand := range operands {
		values := knownValues(operand)
		allKnown = allKnown && values != nil
		for _, v := range values {
			texts = append(texts, v.String())
		}
	}
	if !slices.ContainsFunc(texts, isoDate.MatchString) && !slices.ContainsFunc(texts, otherDate.MatchString) {
		return ""
	}
	const remedy = "to compare dates, put each side in date(...)"
	for _, text := range texts {
		if !isoDate.MatchString(text) {
			return fmt.Sprintf("compares text letter by letter, which does not put the likes of %.60q in order of time; %s", text, remedy)
		}
	}
	if !allKnown {
		return "compares text letter by letter, which is the order of time only if every date is written as 2024-03-01 is; " + remedy
	}
	return ""
}

// knownValues returns the value of a constant, or the texts in a variable's
// profile. It returns nil for any other term, and if there were too many to keep.
func knownValues(t term.Term) []frame.Value {
	switch t := t.(type) {
	case term.ConstantTerm:
		return []frame.Value{t.Value()}
	case term.VariableTerm:
		profile, _ := t.Profile()
		return profile.Levels
	case term.ViewTerm:
		return knownValues(t.Operands()[0])
	}
	return nil
}
