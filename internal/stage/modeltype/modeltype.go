// Package modeltype is what the stages share about the value that stands for a type of model.
package modeltype

import (
	"fmt"
	"reflect"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// Check refuses what cannot have been meant as a model, and one with a trait
// that it does not quite implement. Any value compiles as a model, and a wrong one would
// be coded as if it had no traits.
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
		method := trait.Method(0)
		switch _, named := own.MethodByName(method.Name); {
		case own.Implements(trait):
		case named:
			return fmt.Errorf("the method %s of %v is a trait only if it is a %v", method.Name, own, method.Type)
		case reflect.PointerTo(own).Implements(trait):
			return fmt.Errorf("the method %s of %v has a pointer receiver; pass a pointer as the model", method.Name, own)
		}
	}
	return nil
}

// Rewrite returns t with the syntax of m replaced by what it stands for.
func Rewrite(t term.Term, m traits.Model) term.Term {
	trait, ok := m.(traits.Rewriter)
	if !ok {
		return t
	}
	syntax := trait.Syntax()
	return term.Rewrite(t, func(t term.Term) term.Term {
		call, ok := t.(term.FunctionTerm)
		if !ok || !call.IsSyntax() || syntax[call.Callee()] == nil {
			return t
		}
		return term.At(syntax[call.Callee()](call.Operands()), term.OriginOf(call))
	})
}
