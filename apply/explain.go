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
		e.terms(1, d.response, responsePromotion(d.promotion, d.formula.Convention()))
		e.line(0, "")
	}
	e.line(0, "Predictors: %v", d.predictors)
	e.terms(1, d.predictors, d.promotion)
	for _, t := range d.auxiliary {
		e.auxiliary(t, d.Parts(t))
	}
	e.line(0, "")
	e.line(0, "Factors:")
	for _, factor := range reducedFactors(d.formula) {
		e.factor(factor)
	}
	return e.String()
}

// The most that is shown of a list, and of a learned state.
const (
	mostItems      = 12
	mostStateBytes = 400
)

type explainer struct{ strings.Builder }

func (e *explainer) line(indent int, format string, args ...any) {
	e.WriteString(strings.Repeat("  ", indent) + display.Safe(fmt.Sprintf(format, args...)) + "\n")
}

func (e *explainer) auxiliary(t term.AuxiliaryTerm, layouts []*Layout) {
	e.line(1, "%s: no columns, handed to the model", term.Name(t))
	for i, part := range partsOf(t) {
		if part.Traits().Beside {
			e.line(2, "Part, coded beside the predictors: %v", layouts[i])
		} else {
			e.line(2, "Part: %v", layouts[i])
		}
		e.terms(3, layouts[i], promotionOf(part.Traits()))
	}
	for _, grouped := range t.Groups() {
		e.line(2, "Groups: %d of %s", grouped.Len(), term.Patsy.TermName(grouped))
	}
}

func (e *explainer) terms(indent int, l *Layout, promotion traits.Promotion) {
	for i, t := range l.terms {
		name := l.termNames().names[i]
		column := l.starts[i]
		e.line(indent, "%s: %s", name, columnRange(column, l.starts[i+1]))
		for _, subterm := range term.Subterms(t) {
			width, _ := term.Width(subterm)
			names := l.names().names[column : column+width]
			if width > 1 || width == 1 && names[0] != name {
				e.line(indent+1, "%s", firstOf(width, func(j int) string { return names[j] }))
			}
			e.ranks(indent+2, term.Factors(subterm), l.convention, promotion)
			column += width
		}
	}
}

// ranks says why each categorical factor of a subterm has its rank.
func (e *explainer) ranks(indent int, factors []term.Term, convention term.Convention, promotion traits.Promotion) {
	for k, factor := range factors {
		if categorical, ok := factor.(term.CategoricalTerm); ok {
			others := slices.Delete(slices.Clone(factors), k, k+1)
			margin := convention.TermName(term.Interact(others...))
			e.line(indent, "%s %s", term.Name(factor), whyRank(categorical.Rank(), promotion, margin))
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
		e.line(2, "levels: %s", firstOf(len(levels), func(i int) string { return spell.Value(levels[i]) }))
	case term.GroupedTerm:
		e.line(1, "%s: groups, with no columns", term.Patsy.TermName(factor))
		e.line(2, "labels: %s", firstOf(factor.Len(), func(code int) string { return groupLabel(factor, code) }))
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
			state, _ := savefile.Marshal(call.Function())
			if len(state) > mostStateBytes {
				state = append(state[:mostStateBytes], "..."...)
			}
			e.line(2, "%s learned %s", term.Name(call), state)
		}
		return true
	})
}

// groupLabel writes the values of a group, as in 'north':2020.
func groupLabel(grouped term.GroupedTerm, code int) string {
	var values []string
	for _, value := range grouped.Label(code) {
		values = append(values, spell.Value(value))
	}
	return strings.Join(values, ":")
}

// firstOf lists the first few of count items.
func firstOf(count int, item func(i int) string) string {
	var shown []string
	for i := range min(count, mostItems) {
		shown = append(shown, item(i))
	}
	if count > mostItems {
		shown = append(shown, fmt.Sprintf("and %d more", count-mostItems))
	}
	return strings.Join(shown, ", ")
}
