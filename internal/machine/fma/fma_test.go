package fma

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestProductsAreExactWithoutTheInstruction(t *testing.T) {
	defer func() { Available = available() }()
	rng := rand.New(rand.NewPCG(1, 1))
	random := func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(800)-400) }
	for _, Available = range []bool{false, true} {
		for range 5000 {
			a, b := random(), random()
			if rounded, lost := Product(a, b); rounded != a*b || lost != math.FMA(a, b, -rounded) {
				t.Fatalf("with Available %v, %v·%v is %v + %v", Available, a, b, rounded, lost)
			}
		}
	}
}
