package cli

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/internal/text/display"
)

// absorbedReport is the [report] of a model with fixed effects or instruments.
type absorbedReport struct {
	model   *absorb.Model
	level   float64
	answers answers
	effects absorb.Effects // which has no groupings unless they were asked for
}

// fixedEffect is one effect of one group.
type fixedEffect struct {
	Grouping  string `json:"grouping"`
	Group     string `json:"group"`
	Effect    string `json:"effect"`
	Estimate  number `json:"estimate"`
	Rows      int    `json:"rows"`
	Component number `json:"component"` // counted from 1, or NaN for a group with no rows
}

func (r absorbedReport) fixedEffects() iter.Seq[fixedEffect] {
	return func(yield func(fixedEffect) bool) {
		for _, g := range r.effects.Groupings {
			for i, rows := range g.Rows {
				component := math.NaN()
				if rows > 0 {
					component = float64(g.Components[i] + 1)
				}
				for j, effect := range g.Columns {
					if !yield(fixedEffect{g.Name, g.Label(i), effect, number(g.Values.At(i, j)), rows, number(component)}) {
						return
					}
				}
			}
		}
	}
}

func (r absorbedReport) String() string {
	text := r.model.Summary(r.level) + r.answers.String()
	if r.effects.Groupings == nil {
		return text
	}
	rows := [][]string{{"Grouping", "Group", "Effect", "Estimate", "Rows", "Component"}}
	for e := range r.fixedEffects() {
		component := ""
		if e.Rows > 0 {
			component = fmt.Sprint(int(e.Component))
		}
		rows = append(rows, []string{e.Grouping, e.Group, e.Effect, display.Number(float64(e.Estimate)), fmt.Sprint(e.Rows), component})
	}
	text += "\n" + display.Table(rows, 3)
	if r.effects.References > 0 {
		text += "\nIn each later grouping, the first group of each component that it makes with the first grouping is zero.\n"
	}
	if r.effects.Arbitrary > 0 {
		text += fmt.Sprintf("\nThese are one solution of many: the data leaves %d more of their combinations undetermined.\n", r.effects.Arbitrary)
	}
	return text
}

func (r absorbedReport) forCSV() []*csvTable {
	tables := append([]*csvTable{coefficientsForCSV(r.model.CoefTable(r.level))}, r.answers.forCSV()...)
	if stages := r.model.FirstStages(r.level); stages != nil {
		tables = append(tables, r.instrumentsForCSV(stages)...)
	}
	if r.effects.Groupings != nil {
		effects := newCSVTable("grouping", "group", "effect", "estimate", "rows", "component")
		for e := range r.fixedEffects() {
			effects.addNamed([]string{e.Grouping, e.Group, e.Effect}, float64(e.Estimate), float64(e.Rows), float64(e.Component))
		}
		tables = append(tables, effects)
	}
	return tables
}

func (r absorbedReport) instrumentsForCSV(stages []absorb.FirstStage) []*csvTable {
	coefficients := newCSVTable(slices.Concat([]string{"endogenous"}, coefficientsForCSV(fit.CoefTable{}).records[0])...)
	tests := newCSVTable("test", "endogenous", "dof", "statistic", "pvalue")
	add := func(name, column string, t fit.Test) {
		if t.DOF > 0 {
			tests.addNamed([]string{name, column}, float64(t.DOF), t.Statistic, t.PValue)
		}
	}
	for _, stage := range stages {
		coefficients.addRowsOf(stage.Column, coefficientsForCSV(stage.Coefficients))
		add("f", stage.Column, stage.F)
		add("wald", stage.Column, stage.Wald)
		add("conditional_f", stage.Column, stage.ConditionalF)
	}
	add("wu_hausman", "", r.model.WuHausman())
	add("sargan", "", r.model.Sargan())
	return []*csvTable{coefficients, tests}
}

type absorbedJSON struct {
	fitJSON
	WithinR2     number `json:"within_r2"`
	EffectRank   int    `json:"effect_rank"`
	ExactRank    bool   `json:"exact_rank"`
	Singletons   int    `json:"singletons"`
	BoundaryRows int    `json:"boundary_rows"`

	FirstStages []firstStageJSON `json:"first_stages,omitempty"`
	WuHausman   *testJSON        `json:"wu_hausman,omitempty"`
	Sargan      *sarganJSON      `json:"sargan,omitempty"`

	FixedEffects *fixedEffectsJSON `json:"fixed_effects,omitempty"`
}

type firstStageJSON struct {
	Endogenous string `json:"endogenous"`
	coefficientsJSON
	F            *testJSON `json:"f"`
	Wald         *testJSON `json:"wald"`
	ConditionalF *testJSON `json:"conditional_f"`
}

type sarganJSON struct {
	DOF    int    `json:"dof"`
	ChiSq  number `json:"chisq"`
	PValue number `json:"pvalue"`
}

type fixedEffectsJSON struct {
	Components int           `json:"components"`
	References int           `json:"references"`
	Arbitrary  int           `json:"arbitrary"`
	Values     []fixedEffect `json:"values"`
}

func (r absorbedReport) forJSON() absorbedJSON {
	m := r.model
	out := absorbedJSON{
		fitJSON:      newFitJSON(m, r.level, r.answers),
		WithinR2:     number(m.WithinR2()),
		Singletons:   m.Singletons(),
		BoundaryRows: m.BoundaryRows(),
	}
	out.EffectRank, out.ExactRank = m.EffectRank()
	for _, stage := range m.FirstStages(r.level) {
		out.FirstStages = append(out.FirstStages, firstStageJSON{
			Endogenous:       stage.Column,
			coefficientsJSON: newCoefficientsJSON(stage.Coefficients),
			F:                newTestJSON(stage.F),
			Wald:             newTestJSON(stage.Wald),
			ConditionalF:     newTestJSON(stage.ConditionalF),
		})
	}
	if test := m.WuHausman(); test.DOF > 0 {
		out.WuHausman = newTestJSON(test)
	}
	if test := m.Sargan(); test.DOF > 0 {
		out.Sargan = &sarganJSON{DOF: test.DOF, ChiSq: number(test.Statistic), PValue: number(test.PValue)}
	}
	if e := r.effects; e.Groupings != nil {
		out.FixedEffects = &fixedEffectsJSON{Components: e.Components, References: e.References, Arbitrary: e.Arbitrary, Values: slices.Collect(r.fixedEffects())}
	}
	return out
}
