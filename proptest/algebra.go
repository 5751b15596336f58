package proptest

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/termwise/termwise/term"
)

// checkAlgebra splits a case's terms in three, and checks the laws on those.
func checkAlgebra(_ *settings, c trial) error {
	must(0, term.Err(c.formula))
	var parts [3][]term.Term
	random := c.random()
	for _, t := range term.Terms(c.formula) {
		for i := range parts {
			if term.Degree(t) > 0 && term.IsMatrix(t) && random.IntN(2) == 0 {
				parts[i] = append(parts[i], t)
			}
		}
	}
	return algebraHolds(term.Sum(parts[0]...), term.Sum(parts[1]...), term.Sum(parts[2]...))
}

func algebraHolds(a, b, c term.Term) error {
	sum, and, cross := term.Sum, term.Interact, term.Cross
	type identity struct {
		name        string
		left, right term.Term
	}
	identities := []identity{
		{"(a + b) + c = a + (b + c)", sum(sum(a, b), c), sum(a, sum(b, c))},
		{"(a & b) & c = a & (b & c)", and(and(a, b), c), and(a, and(b, c))},
		{"(a * b) * c = a * (b * c)", cross(cross(a, b), c), cross(a, cross(b, c))},
		{"a + b = b + a", sum(a, b), sum(b, a)},
		{"a & b = b & a", and(a, b), and(b, a)},
		{"a + a = a", sum(a, a), a},
		{"1 & a = a", and(term.Const(1), a), a},
		{"a & (b + c) = a&b + a&c", and(a, sum(b, c)), sum(and(a, b), and(a, c))},
		{"a * b = a + b + a&b", cross(a, b), sum(a, b, and(a, b))},
		{"a^3 = a * a * a", term.Power(a, 3), cross(a, a, a)},
		{"(a + b) - b = a - b", term.Remove(sum(a, b), b), term.Remove(a, b)},
	}
	for _, t := range term.Terms(a) {
		identities = append(identities, identity{"t & t = t, for each term of a", and(t, t), t})
	}
	for _, id := range identities {
		if err := cmp.Or(term.Err(id.left), term.Err(id.right)); err != nil || !term.Equal(id.left, id.right) {
			return errors.Join(fmt.Errorf("%s does not hold for a = %s, b = %s and c = %s", id.name, term.Name(a), term.Name(b), term.Name(c)), err)
		}
	}
	return nil
}
