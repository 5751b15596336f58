package learn

import (
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/term"
)

// Levels and profiles come from the kept rows. They can share a pass with the
// transforms only if it can be foreseen where those will be missing: center(x)
// is missing just where x is, but log(center(x)) must wait for the mean.

// foresight says how sure a claim about missing rows must be.
type foresight uint8

const (
	// certain rests on [term.MissingKeeper] alone.
	certain foresight = iota
	// likely also trusts plain arithmetic, as in I(center(x)**2). That is wrong
	// only in a row where it makes NaN of an infinity, as ∞ - ∞ does. It is good
	// enough for profiles, which then cost no pass, but not for levels.
	likely
)

// canMask reports whether the next pass can tell which rows are kept, and can
// read the levels of every factor there.
func canMask(factors []factor) bool {
	return foreseeable(factors, certain) || foreseeable(factors, likely) && !slices.ContainsFunc(factors, mayGather)
}

func foreseeable(factors []factor, how foresight) bool {
	for _, f := range factors {
		_, foreseen := maskSources(f.source, how)
		if !foreseen || f.view.Categorical && !evaluable(f.source) {
			return false
		}
	}
	return true
}

// mayGather reports whether a foreseeable factor has levels or groups to find.
func mayGather(f factor) bool {
	var trial plan
	return trial.addMasked(0, f) != nil || len(trial.gatherings) > 0
}

// maskSources returns terms that can be evaluated now and are missing, between
// them, just where t will be. It reports whether there are such terms.
func maskSources(t term.Term, how foresight) ([]term.Term, bool) {
	switch {
	case evaluable(t):
		return []term.Term{t}, true
	case how == likely && isReduction(t):
		return nil, true // it is never missing
	case !keepsMissing(t) && !(how == likely && isPlainArithmetic(t)):
		return nil, false
	}
	var all []term.Term
	for _, operand := range t.Operands() {
		sources, ok := maskSources(operand, how)
		if !ok {
			return nil, false
		}
		all = append(all, sources...)
	}
	return all, true
}

// keepsMissing reports whether t is known to be missing in just the rows where an operand is.
func keepsMissing(t term.Term) bool {
	switch t := t.(type) {
	case term.ViewTerm:
		return t.Shift() == 0
	case term.FunctionTerm:
		keeper, ok := t.Transform().(term.MissingKeeper)
		if t.Transform() == nil {
			keeper, ok = t.Function().(term.MissingKeeper)
		}
		return ok && keeper.KeepsMissing()
	}
	return false
}

// builtinCallee returns the name of the built-in that t calls, or "".
func builtinCallee(t term.Term) string {
	call, _ := t.(term.FunctionTerm)
	if identity.IsBuiltin(call.Transform()) || call.Transform() == nil && identity.IsBuiltin(call.Function()) {
		return call.Callee()
	}
	return ""
}

func isReduction(t term.Term) bool {
	switch builtinCallee(t) {
	case "mean", "median", "quantile", "sum", "min", "max", "std", "var":
		return true
	}
	return false
}

// isPlainArithmetic reports whether t is a call that has a value for all finite arguments.
func isPlainArithmetic(t term.Term) bool {
	switch builtinCallee(t) {
	case "+", "-", "*", "abs", "square", "exp", "maximum", "minimum", "<", "<=", ">", ">=", "==", "!=":
		return true
	case "^":
		_, whole := lastConstant(t).Int()
		return whole
	case "/":
		return lastConstant(t).Float() > 0
	}
	return false
}

// lastConstant returns the last argument of a call, or a missing value if that is not a constant.
func lastConstant(call term.Term) frame.Value {
	args := call.Operands()
	constant, _ := args[len(args)-1].(term.ConstantTerm)
	return constant.Value()
}
