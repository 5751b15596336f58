// Package check holds the assertions that tests share.
package check

import (
	"math"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
)

// Must returns v, and panics on an error, which fails the test that called it.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Close fails unless each value is within a tolerance of the one wanted,
// relative to that or to 1, whichever is larger. NaN matches NaN.
func Close(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	compare(t, what, got, want, tolerance, 1)
}

// CloseRatio is Close with a tolerance that is relative however small the value.
func CloseRatio(t testing.TB, what string, got, want []float64, tolerance float64) {
	t.Helper()
	compare(t, what, got, want, tolerance, 0)
}

// compare takes the tolerance relative to the wanted value, or to floor if that is larger.
func compare(t testing.TB, what string, got, want []float64, tolerance, floor float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%s: got %d values, want %d", what, len(got), len(want))
		return
	}
	for i, w := range want {
		near := !math.IsInf(w, 0) && math.Abs(got[i]-w) <= tolerance*max(math.Abs(w), floor)
		if !near && got[i] != w && !(math.IsNaN(w) && math.IsNaN(got[i])) {
			t.Errorf("%s: value %d is %v, want %v", what, i, got[i], w)
			return
		}
	}
}

// Mentions fails unless err is an error whose message has each of the words.
func Mentions(t testing.TB, err error, words ...string) {
	t.Helper()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			t.Errorf("got the error %v, want one that mentions %q", err, word)
			return
		}
	}
}

// NoAllocations fails if f allocates once it is warm. The race detector makes
// pools forget, so under it this only calls f.
func NoAllocations(t *testing.T, f func()) {
	t.Helper()
	race := debug.BuildSetting{Key: "-race", Value: "true"}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, race) {
		f()
		return
	}
	if n := testing.AllocsPerRun(100, f); n != 0 {
		t.Errorf("got %v allocations a call, want none", n)
	}
}
