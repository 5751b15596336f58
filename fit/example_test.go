package fit_test

import (
	"bytes"
	"fmt"
	"log"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/constraint"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
)

func ExampleOLS() {
	data, _ := frame.New(frame.Floats("y", []float64{1, 3, 2, 6, math.NaN()}), frame.Floats("x", []float64{1, 2, 3, 4, 5}))
	model, err := fit.OLS(term.Formula(term.Var("y"), term.Var("x")), data)
	if err != nil {
		log.Fatal(err)
	}
	predicted, err := model.Predict(data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%q %.2f, R² %.2f, %d dropped\n", model.Names(), model.Coef(), model.R2(), model.Dropped())
	fmt.Printf("%.1f\n", predicted.Mean)
	// Output:
	// ["(Intercept)" "x"] [-0.50 1.40], R² 0.70, 1 dropped
	// [0.9 2.3 3.7 5.1 6.5]
}

// The odds are 1 to 3 without the drug and 3 to 1 with it.
func ExampleGLM() {
	data, _ := frame.New(frame.Bools("drug", []bool{false, true}), frame.Ints("cured", []int{10, 30}), frame.Ints("ill", []int{30, 10}))
	f, err := patsycompat.Parse("cured + ill ~ drug")
	if err != nil {
		log.Fatal(err)
	}
	model, err := fit.GLM(f, data, fit.Binomial{})
	if err != nil {
		log.Fatal(err)
	}
	drug := model.CoefTable(0.95).Rows[1]
	fmt.Printf("%s: odds ratio %.1f (%.1f to %.1f)\n", drug.Name, math.Exp(drug.Estimate), math.Exp(drug.Lower), math.Exp(drug.Upper))
	// Output: drug[T.True]: odds ratio 9.0 (3.3 to 24.8)
}

// weightedMean is an estimator that streams.
type weightedMean struct{ sum, weight float64 }

func (m *weightedMean) Add(block *fit.Matrices) error {
	m.sum += floats.Dot(block.Y, block.Weights)
	m.weight += floats.Sum(block.Weights)
	return nil
}

func (m *weightedMean) Merge(other *weightedMean) error {
	m.sum += other.sum
	m.weight += other.weight
	return nil
}

func ExampleFold() {
	for _, weights := range [][]float64{{3, 1}, {3, -1}} {
		data, _ := frame.New(frame.Floats("y", []float64{2, 6}), frame.Floats("w", weights))
		mf, err := fit.NewFrame(term.Formula(term.Var("y"), term.Const(1)), data, nil, fit.Weights(term.Var("w")))
		if err != nil {
			log.Fatal(err)
		}
		if mean, err := fit.Fold(mf, func() *weightedMean { return new(weightedMean) }); err != nil {
			fmt.Println(err)
		} else {
			fmt.Println(mean.sum / mean.weight)
		}
	}
	// Output:
	// 3
	// term weights(w), column "w", row 2: the weight -1 is negative
}

// The errors are clustered by firm, and the tests and intervals follow them.
func ExampleCluster() {
	data, _ := frame.New(
		frame.Floats("y", []float64{1, 3, 2, 5, 4, 7, 9, 6, 8}),
		frame.Floats("x", []float64{1, 2, 4, 3, 7, 5, 6, 9, 2}),
		frame.Strings("firm", []string{"p", "p", "p", "q", "q", "q", "r", "r", "r"}),
	)
	f := term.Formula(term.Var("y"), term.Var("x"))
	model, err := fit.OLS(f, data, fit.Cluster(term.Var("firm")))
	if err != nil {
		log.Fatal(err)
	}
	hypothesis, err := constraint.Parse(model.Names(), "x = 1")
	if err != nil {
		log.Fatal(err)
	}
	test, err := model.Wald(hypothesis)
	if err != nil {
		log.Fatal(err)
	}
	p, err := model.Predict(data.Slice(0, 2), fit.StdErrs())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(model.CoefTable(0.95))
	fmt.Println(test)
	fmt.Printf("%.2f ± %.2f\n", p.Mean, p.StdErr)
	// Output:
	//              Estimate  Std. error     t      p  Lower 95%  Upper 95%
	// (Intercept)   3.29762     2.84784  1.16  0.366   -8.95565    15.5509
	// x            0.392857    0.358873  1.09  0.388   -1.15125    1.93696
	//
	// F(1, 2) = 2.8622, p 0.233
	// [3.69 4.08] ± [2.50 2.15]
}

// shifts is the state of a model with an intercept for each group.
type shifts struct{ ByGroup []float64 }

func (shifts) Kind() string { return "shifts" }
func (shifts) Random() bool { return false }

func (s shifts) Effect(row fit.Row) (float64, error) {
	group := row.Block.Auxiliary[0].Factors[0].Codes[row.Index]
	if group == modelcols.UnseenGroup {
		return 0, fit.ErrUnseenGroup
	}
	return s.ByGroup[group], nil
}

// groupMeans is the type of that model.
type groupMeans struct{}

func (groupMeans) Needs() fit.Needs    { return fit.Needs{Roles: []string{"shift"}} }
func (groupMeans) DropIntercept() bool { return true }

func ExampleState() {
	data, _ := frame.New(frame.Floats("y", []float64{1, 3, 8}), frame.Strings("g", []string{"a", "a", "b"}))
	f := term.Formula(term.Var("y"), term.Auxiliary("shift", term.Group(term.Var("g"))))
	mf, err := fit.NewFrame(f, data, groupMeans{})
	if err != nil {
		log.Fatal(err)
	}
	m, err := mf.Matrices()
	if err != nil {
		log.Fatal(err)
	}
	groups := m.Auxiliary[0].Term.Groups()[0].Len()
	means, sizes := make([]float64, groups), make([]float64, groups)
	for i, group := range m.Auxiliary[0].Factors[0].Codes {
		means[group] += m.Y[i]
		sizes[group]++
	}
	floats.Div(means, sizes)
	model, err := fit.NewModel(mf, fit.Estimate{State: shifts{ByGroup: means}})
	if err != nil {
		log.Fatal(err)
	}

	var file bytes.Buffer
	if err := model.Save(&file); err != nil {
		log.Fatal(err)
	}
	loaded, err := fit.LoadModel(&file, fit.OwnState(shifts{}))
	if err != nil {
		log.Fatal(err)
	}
	others, _ := frame.New(frame.Strings("g", []string{"b", "a", "c"}))
	p, err := loaded.Predict(others, fit.UnseenAsMissing())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Mean)
	// Output: [8 2 NaN]
}
