package apply

import (
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// similarGroupWarnings reports text that splits what is probably one group in
// two: in a group, in a transform's by, or in the units of a lag. It looks only
// where there are at most limits.ProfileLevels labels, so that a design with
// very many groups pays nothing.
func similarGroupWarnings(f term.FormulaTerm) []diag.Warning {
	var warnings []diag.Warning
	reported := make(map[string]bool)
	check := func(grouping term.Term, labels []frame.Value) {
		name := term.Name(grouping)
		if len(labels) == 0 || reported[name] {
			return
		}
		if a, b, found := similarLevels(labels); found {
			reported[name] = true
			warnings = append(warnings, diag.Warning{
				Kind:    diag.SimilarLevels,
				Message: fmt.Sprintf("%q makes groups that differ only in letter case, spacing or the like, such as %q and %q", name, a, b),
			})
		}
	}
	term.Walk(f, func(t term.Term) bool {
		if grouped, ok := t.(term.GroupedTerm); ok && grouped.Len() <= limits.ProfileLevels {
			factors := grouped.Source().Operands()
			for i, column := range grouped.Labels() {
				check(factors[i], distinctValues(column))
			}
		}
		for _, grouping := range groupingOperands(t) {
			check(grouping, knownValues(grouping))
		}
		return true
	})
	return warnings
}

// groupingOperands returns what a transform or a lag was given as by.
func groupingOperands(t term.Term) []term.Term {
	switch t := t.(type) {
	case term.ViewTerm:
		units, _ := t.Panel()
		return units
	case term.FunctionTerm:
		if t.Callee() == "by" && t.Transform() != nil {
			return t.Operands()[1:]
		}
	}
	return nil
}

func distinctValues(column frame.Column) []frame.Value {
	var values []frame.Value
	seen := make(map[frame.Value]bool)
	for i := range column.Len() {
		if v := column.At(i); !seen[v] {
			seen[v] = true
			values = append(values, v)
		}
	}
	return values
}
