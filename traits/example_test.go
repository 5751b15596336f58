package traits_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// cox is a type of model whose baseline hazard takes the intercept's place.
type cox struct{ traits.Statistical }

func (cox) DropIntercept() bool { return true }

func Example() {
	data, _ := frame.New(frame.Strings("arm", []string{"a", "b", "c"}))
	for _, model := range []traits.Model{traits.Statistical{}, cox{}, traits.OneHot{}} {
		design, err := modelcols.Learn(term.Var("arm"), data, modelcols.Model(model))
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%q\n", design.Predictors().Names())
	}
	// Output:
	// ["(Intercept)" "arm: b" "arm: c"]
	// ["arm: b" "arm: c"]
	// ["arm: a" "arm: b" "arm: c"]
}
