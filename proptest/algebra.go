package proptest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// checkIdentity checks that the terms which construct makes are equal just when
// their variables are.
func checkIdentity(construct func(term.Term) term.Term) error {
	x, z := term.Var("x"), term.Var("z")
	own := construct(x)
	switch {
	case !term.Equal(own, construct(x)):
		return errors.New("two terms that were made alike are not equal")
	case term.Equal(own, construct(z)), !slices.Contains(term.Variables(own), frame.Field{Name: "x"}):
		return errors.New("the term's variable is not among its operands")
	}
	return nil
}

// checkAlgebra makes three sums of a case's matrix terms, and checks the laws on those.
func checkAlgebra(c trial) error {
	mustSucceed(term.Err(c.formula))
	var sums [3][]term.Term
	random := c.random()
	for _, t := range term.Terms(c.formula) {
		if term.Degree(t) == 0 || !term.IsMatrix(t) {
			continue
		}
		for i := range sums {
			if random.IntN(2) == 0 {
				sums[i] = append(sums[i], t)
			}
		}
	}
	return algebraHolds(term.Sum(sums[0]...), term.Sum(sums[1]...), term.Sum(sums[2]...))
}

func algebraHolds(a, b, c term.Term) error {
	sum := term.Sum
	and := term.Interact
	cross := term.Cross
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
		invalid := cmp.Or(term.Err(id.left), term.Err(id.right))
		if invalid != nil || !term.Equal(id.left, id.right) {
			broken := fmt.Errorf("%s does not hold for a = %s, b = %s and c = %s", id.name, term.Name(a), term.Name(b), term.Name(c))
			return errors.Join(broken, invalid)
		}
	}
	return nil
}
