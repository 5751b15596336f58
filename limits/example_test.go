package limits_test

import (
	"errors"
	"fmt"

	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/patsycompat"
)

func ExampleError() {
	_, err := patsycompat.Parse("bs(x, df=5000)")
	if over, ok := errors.AsType[*limits.Error](err); ok {
		fmt.Println(over)
	}
	// Output: over the limit of 1000 columns in a spline basis; use a smaller df or fewer knots
}
