package term

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
)

// Func returns f as a [Function] of one number. It applies to each column of
// its argument, and is not called on a missing value.
//
// It is known by its name, so give different functions different names. Where
// one closure would stand for another of its name, as in a sum or a saved
// design, both are tried on some thousands of numbers. It is an error if they differ.
func Func(name string, f func(x float64) float64) Function {
	if f == nil {
		return nil
	}
	onFirst := func(args []float64) float64 { return f(args[0]) }
	return &goFunction{name: name, arity: 1, f: onFirst, address: identity.AddressOf(f)}
}

// FuncN is [Func] for n arguments. Those of several columns must have equally
// many, and a single column goes with each. f must not keep its slice.
func FuncN(name string, n int, f func(args []float64) float64) Function {
	if f == nil {
		return nil
	}
	return &goFunction{name: name, arity: n, f: f, address: identity.AddressOf(f)}
}

type goFunction struct {
	name    string
	arity   int
	f       func([]float64) float64
	address uintptr   // of the user's closure
	rows    sync.Pool // of *[]float64, so that coding one row allocates nothing
}

func (g *goFunction) Name() string            { return g.name }
func (g *goFunction) ClosureAddress() uintptr { return g.address }
func (*goFunction) Parameters() string        { return "" }

func (g *goFunction) Result(args []Type) (Type, error) {
	if len(args) != g.arity {
		return Type{}, fmt.Errorf("%s takes %d arguments, not %d", g.name, g.arity, len(args))
	}
	result := Type{Kind: frame.KindFloat, Width: 1}
	for _, arg := range args {
		switch {
		case arg.Kind == frame.KindText:
			return Type{}, errors.New(g.name + " needs numbers, not text")
		case arg.Width > 1 && result.Width > 1 && arg.Width != result.Width:
			return Type{}, fmt.Errorf("the arguments have %d and %d columns", result.Width, arg.Width)
		}
		result.Width = max(result.Width, arg.Width)
	}
	return result, nil
}

func (g *goFunction) Eval(dst Block, args []Block) error {
	pooled, _ := g.rows.Get().(*[]float64)
	if pooled == nil {
		pooled = new(make([]float64, g.arity))
	}
	defer g.rows.Put(pooled)
	row := *pooled
	for j, column := range dst.Numbers {
		for i := range column {
			missing := false
			for k := range args {
				row[k] = args[k].Numbers[min(j, args[k].Width-1)][i]
				missing = missing || math.IsNaN(row[k])
			}
			if missing {
				column[i] = math.NaN()
			} else {
				column[i] = g.f(row)
			}
		}
	}
	return nil
}
