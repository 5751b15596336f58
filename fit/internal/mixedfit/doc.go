// Package mixedfit stands between a model frame and the numbers of package
// multilevel. It reads the random terms of a design, makes the passes, and turns
// the result into an estimate with a state.
//
// It is apart from package mixed so that beamfit can make the same passes. On the
// formula side it uses exported names only, as an outside package would.
package mixedfit
