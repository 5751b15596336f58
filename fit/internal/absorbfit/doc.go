// Package absorbfit stands between a model frame and the numbers of package within.
// It reads the effects and the instruments of a design, makes the passes, and turns
// the result into an estimate with a state.
//
// By the theorem of Frisch, Waugh and Lovell, the slopes are those of the variables
// less their regression on the effects. So one pass sums each variable by group,
// package within solves for its effects, and another pass reduces what those leave
// to a QR triangle. Robust errors take one more. A GLM repeats the two passes at
// each step of Newton's method.
//
// It is apart from package absorb so that beamfit can make the same passes. On the
// formula side it uses exported names only, as an outside package would.
package absorbfit
