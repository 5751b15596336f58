package apply

import (
	"fmt"
	"slices"
	"strings"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/idiom/spell"
	"github.com/termwise/termwise/internal/text/display"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Explain describes d for a person to read: its terms and their columns, why
// each factor is in full or reduced rank, and what was learned of each factor.
// Long lists are cut short. The wording may change between versions.
func (d *Design) Explain() string {
	var e explainer
	if d.response != nil {
		e.line(0, "Response: %v", d.response)
		e.terms(d.response, responsePromotion(d.promotion, d.formula.Convention()))
		e.line(0, "")
	}
	e.line(0, "Predictors: %v", d.predictors)
	e.terms(d.predictors, d.promotion)
	for _, t := range d.auxiliary {
		e.line(1, "%s: no columns, handed to the model", term.Name(t))
	}
	e.line(0, "")
	e.line(0, "Factors:")
	for _, factor := range reducedFactors(d.formula) {
		e.factor(factor)
	}
	return e.String()
}

type explainer struct{ strings.Builder }

func (e *explainer) line(indent int, format string, args ...any) {
	e.WriteString(strings.Repeat("  ", indent) + display.Safe(fmt.Sprintf(format, args...)) + "\n")
}

func (e *explainer) terms(l *Layout, promotion traits.Promotion) {
	for i, t := range l.terms {
		name, column := l.termNames().names[i], l.starts[i]
		e.line(1, "%s: %s", name, columnRange(column, l.starts[i+1]))
		for _, subterm := range term.Subterms(t) {
			factors := term.Factors(subterm)
			width, _ := term.Width(subterm)
			if names := l.names().names[column : column+width]; width > 1 || width == 1 && names[0] != name {
				e.line(2, "%s", firstOf(names, func(name string) string { return name }))
			}
			for k, factor := range factors {
				if categorical, ok := factor.(term.CategoricalTerm); ok {
					margin := l.convention.TermName(term.Interact(slices.Delete(slices.Clone(factors), k, k+1)...))
					e.line(3, "%s %s", term.Name(factor), whyRank(categorical.Rank(), promotion, margin))
				}
			}
			column += width
		}
	}
}

func whyRank(rank term.Rank, promotion traits.Promotion, margin string) string {
	switch {
	case promotion == traits.Always:
		return "has a column per level, as the model asks"
	case rank != term.Reduced:
		return "is in full rank, since no earlier column spans " + margin
	case promotion == traits.Never:
		return "is in reduced rank, since nothing here is promoted"
	}
	return "is in reduced rank, since " + margin + " is spanned already"
}

func columnRange(start, end int) string {
	switch end - start {
	case 0:
		return "no columns"
	case 1:
		return fmt.Sprint("column ", start)
	}
	return fmt.Sprintf("columns %d to %d", start, end-1)
}

func (e *explainer) factor(factor term.Concrete) {
	switch factor := factor.(type) {
	case term.CategoricalTerm:
		levels := factor.Levels()
		e.line(1, "%s: categorical, %s", term.Name(factor), contrasts.Name(factor.Coding()))
		e.line(2, "levels: %s", firstOf(levels, spell.Value))
	case term.ContinuousTerm:
		e.line(1, "%s: continuous, width %d", term.Name(factor), factor.Width())
		if _, plain := factor.Source().(term.VariableTerm); plain {
			s := factor.Summary()
			e.line(2, "mean %s, variance %s, min %s, max %s",
				display.Number(s.Mean), display.Number(s.Variance), display.Number(s.Min), display.Number(s.Max))
		}
	}
	for _, field := range term.Variables(factor) {
		e.line(2, "reads the %v column %q", field.Kind, field.Name)
	}
	term.Walk(factor, func(t term.Term) bool {
		if call, ok := t.(term.FunctionTerm); ok && call.Transform() != nil {
			const most = 400
			state, _ := savefile.Marshal(call.Function())
			if len(state) > most {
				state = append(state[:most], "..."...)
			}
			e.line(2, "%s learned %s", term.Name(call), state)
		}
		return true
	})
}

func firstOf[T any](items []T, show func(T) string) string {
	const most = 12
	var shown []string
	for _, item := range items[:min(len(items), most)] {
		shown = append(shown, show(item))
	}
	if len(items) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(items)-most))
	}
	return strings.Join(shown, ", ")
}
