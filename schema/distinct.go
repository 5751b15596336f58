package schema

import (
	"errors"

	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// distinct drops repeated factors, and refuses different ones with one name.
func distinct(factors []term.Term) ([]term.Term, error) {
	var unique []term.Term
	seen := make(firstByKey)
	named := make(map[string]bool)
	for _, factor := range factors {
		isNew, err := seen.add(factor)
		if err != nil {
			return nil, err
		}
		if !isNew {
			continue
		}
		if name, ok := computedName(factor); ok {
			if named[name] {
				return nil, eval.Blame(factor, factor, errors.New("two different factors have this name; rename one with term.Named"))
			}
			named[name] = true
		}
		unique = append(unique, factor)
	}
	return unique, checkTransforms(unique)
}

// checkTransforms refuses calls of transforms that are equal but for their
// code, since equal calls share what they learn.
func checkTransforms(factors []term.Term) (err error) {
	seen := make(firstByKey)
	for _, factor := range factors {
		term.Walk(factor, func(t term.Term) bool {
			call, ok := t.(term.FunctionTerm)
			if ok && err == nil && call.Transform() != nil && call.Function() == nil {
				_, err = seen.add(call)
			}
			return err == nil
		})
	}
	return err
}

// firstByKey holds the first of the terms that have each key.
type firstByKey map[string]term.Term

// add reports whether t is the first of its key. It fails if the first cannot stand for it.
func (first firstByKey) add(t term.Term) (isNew bool, err error) {
	key := term.Key(t)
	if earlier, found := first[key]; found {
		return false, term.Err(term.Sum(earlier, t))
	}
	first[key] = t
	return true, nil
}
