package term

// A term has one identity, its key. That is a hash of what a saved file holds
// of it: its kind, its name, its operands' keys and, for a function, a transform
// or a coding, its description. No Go type or address goes into it, so a term
// has the same key in every process and after loading.
//
// Two pieces of code can have one description and still differ. So wherever one
// term is about to stand for another of the same key, checkSame looks further.

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/internal/idiom/identity"
)

// Equal reports whether a and b are the same term of the algebra. A loaded
// term equals the one that was saved.
//
// The order of a sum's terms and of an interaction's factors does not count,
// though it decides the order of columns. Nor do spans, a formula's
// convention, or anything learned: a concrete term equals its source.
//
// Functions and transforms are compared by name and parameters. If two agree in
// those but compute different things, a formula that needs one to stand for the
// other is invalid.
func Equal(a, b Term) bool { return Key(a) == Key(b) }

// Key returns a string that is the same for just those terms that are
// [Equal], for use in maps. It is not for reading or storing.
func Key(t Term) string {
	if t == nil {
		return ""
	}
	if present, said := asIntercept(t); said {
		return InterceptTerm{Present: present}.String()
	}
	switch t := builtin(t).(type) {
	case VariableTerm:
		return "v" + t.field.Name
	case Concrete:
		return Key(t.Source())
	case FormulaTerm:
		return "~" + digest([]string{Key(t.response), Key(t.predictors)})
	case MatrixTerm:
		return Key(Sum(t.terms...))
	case SumTerm:
		return "+" + digest(slices.Sorted(slices.Values(t.keys)))
	case interface{ asNode() node }:
		return t.asNode().key
	default:
		return "=" + t.String()
	}
}

// digest keeps keys short however deeply terms nest.
func digest(parts []string) string {
	var room [256]byte
	joined := room[:0]
	for _, part := range parts {
		joined = binary.AppendUvarint(joined, uint64(len(part)))
		joined = append(joined, part...)
	}
	sum := sha256.Sum256(joined)
	return string(sum[:16])
}

// checkSame fails if two terms of one key differ, since one of them would be
// lost in silence.
func checkSame(a, b Term) error {
	a, b = builtin(withoutLearning(a)), builtin(withoutLearning(b))
	if !nodeOf(a).usersCode && !nodeOf(b).usersCode {
		return nil
	}
	if err := checkSameCode(a, b); err != nil {
		return err
	}
	others := b.Operands()
	for i, operand := range a.Operands() {
		key := Key(operand)
		if i >= len(others) || Key(others[i]) != key { // the order may differ in an interaction
			i = slices.IndexFunc(others, func(t Term) bool { return Key(t) == key })
		}
		if i < 0 {
			continue
		}
		if err := checkSame(operand, others[i]); err != nil {
			return err
		}
	}
	return nil
}

// withoutLearning returns the source of a concrete term, and any other as it is.
func withoutLearning(t Term) Term {
	if concrete, ok := t.(Concrete); ok {
		return concrete.Source()
	}
	return t
}

// checkSameCode is checkSame for the terms themselves, without their operands.
func checkSameCode(a, b Term) error {
	switch a := a.(type) {
	case FunctionTerm:
		if b, ok := b.(FunctionTerm); ok && !a.callsSameAs(b) {
			return errorAt(b, fmt.Errorf("two different functions have the name %q; give each its own name, or implement term.Parameterized", a.Callee()))
		}
	case ViewTerm:
		if b, ok := b.(ViewTerm); ok && !a.coding.sameAs(b.coding) {
			return errorAt(b, errors.New("two different codings have one name; give them String methods that tell them apart"))
		}
	case AuxiliaryTerm:
		if b, ok := b.(AuxiliaryTerm); ok && a.spelling != "" && b.spelling != "" && a.spelling != b.spelling {
			return fmt.Errorf("%s and %s have one role and the same operands; make what differs an operand", a.spelling, b.spelling)
		}
	}
	return nil
}

// callsSameAs reports whether t and other, which have one key, call the same code.
func (t FunctionTerm) callsSameAs(other FunctionTerm) bool {
	switch {
	case t.callee == other.callee:
		return true
	case t.transform != nil:
		return identity.SameCode(t.transform, other.transform)
	}
	return identity.SameCode(t.function, other.function) || t.callee.behavesAs(other.callee, len(t.operands))
}
