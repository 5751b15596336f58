// Package modeltype checks the value that stands for a type of model, and
// replaces a model's own syntax by the terms that it stands for.
package modeltype

import (
	"fmt"
	"reflect"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/traits"
)

// allTraits lists the interfaces of package traits. Each has one method.
var allTraits = []reflect.Type{
	reflect.TypeFor[traits.InterceptImplier](),
	reflect.TypeFor[traits.InterceptDropper](),
	reflect.TypeFor[traits.Promoter](),
	reflect.TypeFor[traits.GrammarOwner](),
	reflect.TypeFor[traits.Rewriter](),
}

// Check refuses a value that cannot have been meant as a model, and a model
// that almost implements a trait. Any value compiles as a model, so without
// this check a wrong one would be coded as if it had no traits.
func Check(model traits.Model) error {
	switch model.(type) {
	case nil:
		return nil
	case string, bool, frame.Source:
		return fmt.Errorf("a %T is not a type of model; use traits.Statistical{}, or a value with traits", model)
	}
	own := reflect.TypeOf(model)
	for _, trait := range allTraits {
		if own.Implements(trait) {
			continue
		}
		method := trait.Method(0)
		if _, hasName := own.MethodByName(method.Name); hasName {
			return fmt.Errorf("the method %s of %v is a trait only if it is a %v", method.Name, own, method.Type)
		}
		if reflect.PointerTo(own).Implements(trait) {
			return fmt.Errorf("the method %s of %v has a pointer receiver; pass a pointer as the model", method.Name, own)
		}
	}
	return nil
}
