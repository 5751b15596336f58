package contrasts_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
)

func ExampleReduced() {
	coding := contrasts.Effects{Base: contrasts.ByValue(frame.Text("none"))}
	m, err := contrasts.Reduced(coding, frame.Values("low", "none", "high"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m.Label(0).Name, m.Label(1).Name)
	fmt.Println(mat.Formatted(m))
	// Output:
	// low high
	// ⎡ 1   0⎤
	// ⎢-1  -1⎥
	// ⎣ 0   1⎦
}
