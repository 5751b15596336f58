// Ridge shows how an estimator that knows only matrices gets a formula
// interface for the price of one method. Run it from the repository's root.
package main

import (
	"errors"
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

// ridge is least squares with a penalty on every coefficient but the intercept's.
type ridge struct{ penalty float64 }

// Promotion asks for a column per level, so that no level escapes the penalty.
func (ridge) Promotion() traits.Promotion { return traits.Always }

// Estimate solves (XᵀX + penalty·I) β = Xᵀy by a Cholesky factorization.
func (r ridge) Estimate(x *modelcols.Matrix, y []float64) (fit.Estimate, error) {
	_, width := x.Dims()
	if width == 0 { // gonum has no empty matrices.
		return fit.Estimate{}, nil
	}
	var gram mat.SymDense
	gram.SymOuterK(1, x.T())
	for j := range width {
		isIntercept := len(x.Layout().Column(j).Factors) == 0
		if !isIntercept {
			gram.SetSym(j, j, gram.At(j, j)+r.penalty)
		}
	}
	var moments mat.VecDense
	moments.MulVec(x.T(), mat.NewVecDense(len(y), y))
	var factor mat.Cholesky
	if !factor.Factorize(&gram) {
		return fit.Estimate{}, errors.New("the penalty is too small for these columns")
	}
	var coef mat.VecDense
	if err := factor.SolveVecTo(&coef, &moments); err != nil {
		return fit.Estimate{}, err
	}
	return fit.Estimate{Coef: coef.RawVector().Data}, nil
}

func run(path string) error {
	penguins, err := csvframe.ReadFile(path)
	if err != nil {
		return err
	}
	flipper := transform.Standardize(term.Var("flipper_length_mm"))
	f := term.Formula(term.Var("body_mass_g"), term.Sum(term.Var("species"), flipper))
	model, err := fit.With(ridge{penalty: 10}, f, penguins)
	if err != nil {
		return err
	}
	for _, c := range model.CoefTable(0.95).Rows {
		fmt.Printf("%-32s %7.1f\n", c.Name, c.Estimate)
	}
	predicted, err := model.Predict(penguins.Slice(0, 4))
	if err != nil {
		return err
	}
	fmt.Printf("predicted: %.0f\n", predicted.Mean)
	return nil
}

func main() {
	if err := run("examples/penguins.csv"); err != nil {
		log.Fatal(err)
	}
}
