// Selection shows formulas that are built at run time: forward selection by
// BIC, among some variables and their pairwise interactions. Run it from the
// repository's root.
package main

import (
	"fmt"
	"io"
	"log"
	"os"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
)

// forward is forward selection: it adds the best candidate until none lowers the
// BIC, and writes each step to steps. An interaction may enter only after its factors.
func forward(steps io.Writer, response, candidates term.Term, data frame.Source) (*fit.Regression, error) {
	// Criteria compare only on the same rows, so every model keeps those that
	// are complete in all the candidates.
	sameRows := fit.CompleteIn(candidates)
	chosen := term.Formula(response, term.Const(1))
	best, err := fit.OLS(chosen, data, sameRows)
	if err != nil {
		return nil, err
	}
	for {
		eligible, err := edit.Addable(chosen, candidates)
		if err != nil {
			return nil, err
		}
		var winner term.Term
		for _, candidate := range eligible {
			model, err := fit.OLS(edit.Add(chosen, candidate), data, sameRows)
			if err != nil {
				return nil, err
			}
			if model.BIC() < best.BIC() {
				best = model
				winner = candidate
			}
		}
		if winner == nil {
			return best, nil
		}
		chosen = edit.Add(chosen, winner)
		fmt.Fprintf(steps, "+ %-18s BIC %.1f\n", term.Name(winner), best.BIC())
	}
}

func run(path string) error {
	penguins, err := csvframe.ReadFile(path)
	if err != nil {
		return err
	}
	response := term.Var("body_mass_g")
	// The largest model is body_mass_g ~ .^2: every other column, and every pair of them.
	largest := term.Formula(response, term.Power(term.Others(), 2))
	candidates := term.AsFormula(term.Expand(largest, penguins.Names())).Predictors()
	model, err := forward(os.Stdout, response, candidates, penguins)
	if err != nil {
		return err
	}
	fmt.Println(model.Observations(), "rows:", model.Design().Predictors())
	return nil
}

func main() {
	if err := run("examples/penguins.csv"); err != nil {
		log.Fatal(err)
	}
}
