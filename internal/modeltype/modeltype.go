// Package modeltype checks the value that stands for a type of model. Any value
// compiles as one, and a wrong one would be coded as if it had no traits.
package modeltype

import (
	"fmt"
	"reflect"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/traits"
)

// Check refuses what cannot have been meant as a model, and one whose traits
// only a pointer to it has.
func Check(model traits.Model) error {
	switch model.(type) {
	case nil:
		return nil
	case string, bool, frame.Source:
		return fmt.Errorf("a %T is not a type of model; use traits.Statistical{}, or a value with traits", model)
	}
	own := reflect.TypeOf(model)
	for _, trait := range []reflect.Type{
		reflect.TypeFor[traits.InterceptImplier](), reflect.TypeFor[traits.InterceptDropper](),
		reflect.TypeFor[traits.Promoter](), reflect.TypeFor[traits.Rewriter](),
	} {
		if !own.Implements(trait) && reflect.PointerTo(own).Implements(trait) {
			return fmt.Errorf("the method %s of %v has a pointer receiver; pass a pointer as the model", trait.Method(0).Name, own)
		}
	}
	return nil
}
