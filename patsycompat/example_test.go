package patsycompat_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

func Example() {
	data, _ := frame.New(
		frame.Strings("arm", []string{"placebo", "drug", "drug", "placebo"}),
		frame.Floats("dose", []float64{1, 2, 4, 5}),
	)
	m, err := patsycompat.DMatrix("arm*center(dose)", data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m)
	// Output:
	// 4×4 design matrix
	// Intercept  arm[T.placebo]  center(dose)  arm[T.placebo]:center(dose)
	//         1               1            -2                           -2
	//         1               0            -1                            0
	//         1               0             1                            0
	//         1               1             2                            2
	// Terms: Intercept [0:1] arm [1:2] center(dose) [2:3] arm:center(dose) [3:4]
}

func ExampleDMatrix() {
	data, _ := patsycompat.Balanced(map[string]int{"a": 3}, 1)
	m, err := patsycompat.DMatrix("C(a, Sum)", data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m)
	// Output:
	// 3×3 design matrix
	// Intercept  C(a, Sum)[S.a1]  C(a, Sum)[S.a2]
	//         1                1                0
	//         1                0                1
	//         1               -1               -1
	// Terms: Intercept [0:1] C(a, Sum) [1:3]
}

func ExampleParse() {
	_, err := patsycompat.Parse("y ~ a*centre(x)")
	fmt.Println(err)
	// Output:
	// unknown function "centre" (did you mean "center"?)
	//     y ~ a*centre(x)
	//           ^^^^^^
}

func ExampleEnv() {
	env := patsycompat.Env{Calls: map[string]func(*patsycompat.Args) term.Term{
		"hinge": func(a *patsycompat.Args) term.Term {
			return transform.Maximum(transform.Sub(a.Term("x"), term.Const(a.Float("at", 0))), term.Const(0))
		},
	}}
	data, _ := frame.New(frame.Floats("x", []float64{1, 2, 5}))
	m, err := env.DMatrix("0 + hinge(x, at=2)", data)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Names(), m.RawMatrix().Data)
	// Output: [hinge(x, at=2)] [0 0 3]
}

func ExampleEnv_model() {
	random := func(effects, grouping term.Term) term.Term {
		var terms []term.Term
		for _, g := range term.Terms(grouping) {
			effect := term.Auxiliary("random", traits.Part(effects, traits.Statistical{}), term.Group(g))
			terms = append(terms, term.Notated("({0} | {1})", effect))
		}
		return term.Sum(terms...)
	}
	env := patsycompat.Env{Model: traits.Grammar{Bar: random}}
	f, err := env.Parse("score ~ week + (week | school/class)")
	if err != nil {
		log.Fatal(err)
	}
	text, err := env.Format(f)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(text)
	// Output: score ~ 1 + week + (1 + week | school) + (1 + week | school:class)
}
