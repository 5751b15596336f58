package csvframe_test

import (
	"bytes"
	"fmt"
	"log"
	"strings"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/term"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func ExampleRemembered() {
	data := must(csvframe.Read(strings.NewReader("y,x\n2,1\n9,-999\n4,2\n7,3\n"), csvframe.Missing("-999")))
	fitted := must(fit.OLS(term.Formula(term.Var("y"), term.Var("x")), data))
	var saved bytes.Buffer
	if err := fitted.Save(&saved); err != nil {
		log.Fatal(err)
	}

	model := must(fit.LoadModel(&saved))
	alike := csvframe.Remembered(model.Design().ReadOptions())
	newData := must(csvframe.Read(strings.NewReader("x\n4\n-999\n"), alike))
	fmt.Printf("%.2f\n", must(model.Predict(newData)).Mean)
	// Output: [9.33 NaN]
}
