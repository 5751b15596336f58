package cli

import (
	"fmt"
	"math"
	"strings"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/internal/text/display"
)

// questionFlags ask for tests of a fitted model.
type questionFlags struct {
	ANOVA *int     `name:"anova" placeholder:"1|2|3" help:"Add an analysis of variance, or of deviance, of this type."`
	Test  []string `placeholder:"HYPOTHESIS" sep:"none" help:"Add a Wald test, such as 'x = 2*z, a[T.b] = 0'. If repeated, all are tested jointly."`
}

func (q questionFlags) check() error {
	if q.ANOVA != nil && (*q.ANOVA < 1 || *q.ANOVA > 3) {
		return fmt.Errorf("--anova is 1, 2 or 3, not %d", *q.ANOVA)
	}
	return nil
}

// answers holds the tests that were asked for.
type answers struct {
	anova      *fit.ANOVA
	hypothesis string
	test       *fit.Test
	// ownDOF says that each test has a denominator of its own, which CSV then shows.
	ownDOF bool
}

// answer makes the tests. Each kind of model has its own way to test its terms.
func (q questionFlags) answer(model *fit.Model, anova func(fit.ANOVAType) (*fit.ANOVA, error)) (a answers, err error) {
	_, a.ownDOF = model.State().(fit.DOFApproximator)
	if q.ANOVA != nil {
		if a.anova, err = anova(fit.ANOVAType(*q.ANOVA)); err != nil {
			return a, err
		}
	}
	if q.Test == nil {
		return a, nil
	}
	hypothesis, err := constraint.Parse(model.Names(), q.Test...)
	if err != nil {
		return a, err
	}
	test, err := model.Wald(hypothesis)
	a.hypothesis = strings.Join(q.Test, ", ")
	a.test = &test
	return a, err
}

// String lays the tests out to follow a summary.
func (a answers) String() (text string) {
	if a.anova != nil {
		text += "\n" + a.anova.String()
	}
	if a.test != nil {
		text += fmt.Sprintf("\nTest of %s: %v\n", display.Safe(a.hypothesis), a.test)
	}
	return text
}

func (a answers) forCSV() (tables []*csvTable) {
	if a.anova != nil {
		table := a.newTestTable("term", "dof", "sum_sq", "f", "pvalue")
		for _, t := range a.anova.Terms {
			table.add(t.Name, a.withDenominator(t.Test, float64(t.DOF), t.SumSq, asF(t.Test), t.PValue)...)
		}
		if !math.IsNaN(a.anova.ResidualDOF) {
			table.add("Residual", a.anova.ResidualDOF, a.anova.ResidualSumSq, math.NaN(), math.NaN())
		}
		tables = append(tables, table)
	}
	if a.test != nil {
		table := a.newTestTable("test", "dof", "f", "pvalue")
		table.add(a.hypothesis, a.withDenominator(*a.test, float64(a.test.DOF), asF(*a.test), a.test.PValue)...)
		tables = append(tables, table)
	}
	return tables
}

func (a answers) newTestTable(header ...string) *csvTable {
	if a.ownDOF {
		header = append(header, "dof_denominator")
	}
	return newCSVTable(header...)
}

func (a answers) withDenominator(test fit.Test, cells ...float64) []float64 {
	if a.ownDOF {
		cells = append(cells, test.DenominatorDOF)
	}
	return cells
}

type answersJSON struct {
	ANOVA map[string]*testJSON `json:"anova,omitzero"`
	Test  *testJSON            `json:"test,omitempty"`
}

func (a answers) forJSON() (out answersJSON) {
	if a.anova != nil {
		out.ANOVA = make(map[string]*testJSON)
		for _, t := range a.anova.Terms {
			test := newTestJSON(t.Test)
			test.SumSq = new(number(t.SumSq))
			out.ANOVA[t.Name] = test
		}
	}
	if a.test != nil {
		out.Test = newTestJSON(*a.test)
	}
	return out
}

func (a answers) warnings() (warnings []diag.Warning) {
	if a.anova != nil {
		warnings = append(warnings, a.anova.Warnings...)
	}
	if a.test != nil && a.test.Warning.Kind != "" {
		warnings = append(warnings, a.test.Warning)
	}
	return warnings
}
