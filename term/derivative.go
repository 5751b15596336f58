package term

// Differentiable is a [Function] that knows its derivative. Package inspect
// needs it to find a slope through the function. For a [Transform], it is the
// learned function that has the method.
type Differentiable interface {
	Function

	// Derivative returns the function that applies the chain rule. varying has
	// an element for each argument, and says which of them change.
	//
	// The arguments of the derivative are those of the function, followed by
	// the rate of change of each one that varies. Its result is the rate of
	// change of the function's result, with as many columns. For a cube:
	//
	//	term.FuncN("slope", 2, func(a []float64) float64 { return 3 * a[0] * a[0] * a[1] })
	//
	// A nil function says that the result does not change. An error says why
	// there is no derivative, as for a function that moves in steps.
	Derivative(varying []bool) (Function, error)
}
