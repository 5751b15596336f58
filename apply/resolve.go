package apply

import (
	"errors"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

// resolver makes terms concrete, and gives every use of a factor the same concrete term.
type resolver struct {
	schema   *schema.Schema
	resolved map[string]term.Concrete // by key
}

func newResolver(sch *schema.Schema) resolver {
	return resolver{schema: sch, resolved: make(map[string]term.Concrete)}
}

// sum returns the sum of the terms, with concrete factors and constants.
func (r resolver) sum(terms []term.Term) (term.Term, error) {
	return checkedSum(mapTerms(terms, r.term))
}

// term makes one term of a sum concrete.
func (r resolver) term(t term.Term) term.Term {
	if term.HasIntercept(t) || term.OmitsIntercept(t) {
		return term.InterceptTerm{Present: term.HasIntercept(t)}
	}
	// At turns a non-matrix term of the user's type into an AuxiliaryTerm.
	if auxiliary, ok := term.At(t, term.OriginOf(t)).(term.AuxiliaryTerm); ok {
		return withOperands(auxiliary, mapTerms(auxiliary.Operands(), r.operand))
	}
	return term.Interact(mapTerms(term.Factors(t), r.factor)...)
}

// operand makes an operand of a non-matrix term concrete.
func (r resolver) operand(t term.Term) term.Term {
	if part, ok := t.(term.PartTerm); ok {
		return term.Part(term.Sum(mapTerms(part.Operands(), r.term)...), part.Traits())
	}
	return r.factor(t)
}

// factor returns the concrete form of t, in reduced rank if it is categorical.
func (r resolver) factor(t term.Term) term.Term {
	key := term.Key(t)
	concrete, found := r.resolved[key]
	if !found {
		concrete, found = r.schema.Lookup(t)
	}
	if !found {
		concrete, found = t.(term.Concrete)
	}
	if !found {
		return term.Invalid(eval.Blame(t, t, whyUnknown(t)))
	}
	if concrete.Source() == nil {
		return term.Invalid(errors.New("a zero concrete term has no source; make one with term.NewContinuous or term.NewCategorical"))
	}
	if term.Equal(concrete, t) {
		// One stands for the other, which a sum refuses if they differ after all.
		if merged, err := checkedSum([]term.Term{concrete, t}); err != nil {
			return merged
		}
	}
	if categorical, ok := concrete.(term.CategoricalTerm); ok {
		concrete = categorical.WithRank(term.Reduced)
	}
	r.resolved[key] = concrete
	return concrete
}

// whyUnknown explains a factor that the schema does not have.
func whyUnknown(t term.Term) error {
	if call, ok := t.(term.FunctionTerm); ok && call.IsSyntax() {
		return modeltype.Unclaimed(call)
	}
	return errors.New("the schema does not have it; infer the schema from this formula, with schema.For if the model has its own syntax")
}

// mapTerms returns what change makes of each term.
func mapTerms(terms []term.Term, change func(term.Term) term.Term) []term.Term {
	changed := make([]term.Term, len(terms))
	for i, t := range terms {
		changed[i] = change(t)
	}
	return changed
}

// withOperands returns t with other operands, and the same role, constants, notation and span.
func withOperands(t term.AuxiliaryTerm, operands []term.Term) term.Term {
	return term.At(newAuxiliary(t.Role(), t.Notation(), operands, t.Constants()), term.OriginOf(t))
}

func newAuxiliary(role, notation string, operands []term.Term, constants []frame.Value) term.Term {
	for _, constant := range constants {
		operands = append(operands, term.Literal(constant))
	}
	return term.Notated(notation, term.Auxiliary(role, operands...))
}
