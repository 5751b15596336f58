package edit_test

import (
	"fmt"
	"log"

	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
)

func Example() {
	f, err := patsycompat.Parse("y ~ a*x + z")
	if err != nil {
		log.Fatal(err)
	}
	f, err = patsycompat.Update(f, "log(.) ~ . + w - z")
	if err != nil {
		log.Fatal(err)
	}
	f = edit.Rename(f, map[string]string{"x": "dose"})
	fmt.Println(term.Name(f))

	droppable, err := edit.Droppable(f)
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range droppable {
		fmt.Println(term.Name(edit.Remove(f, t)))
	}
	// Output:
	// log(y) ~ 1 + a + dose + a & dose + w
	// log(y) ~ 1 + a + dose + w
	// log(y) ~ 1 + a + dose + a & dose
}
