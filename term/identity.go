package term

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
)

// Equal reports whether a and b are the same term of the algebra.
//
// The order of a sum's terms and of an interaction's factors does not count,
// though it decides the order of columns. Nor do spans, a formula's
// convention, or anything learned: a concrete term equals its source.
func Equal(a, b Term) bool { return Key(a) == Key(b) }

// Key returns a string that is the same for just those terms that are
// [Equal], for use in maps. It is not for reading or storing.
func Key(t Term) string {
	if t == nil {
		return ""
	}
	if present, said := asIntercept(t); said && present {
		return "1"
	} else if said {
		return "0"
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
		joined = append(binary.AppendUvarint(joined, uint64(len(part))), part...)
	}
	sum := sha256.Sum256(joined)
	return string(sum[:16])
}
