// Package fma finds the rounding error of a product, quickly on any processor.
//
// [math.FMA] does that in one step, but where the instruction is missing, as on
// some virtual machines, it is emulated at a hundred times the cost. So nothing
// else in this module calls it.
package fma

import (
	"math"
	"runtime"

	"golang.org/x/sys/cpu"
)

// Available is whether [math.FMA] is known to be a single instruction.
var Available = available()

func available() bool {
	switch runtime.GOARCH {
	case "amd64":
		return cpu.X86.HasFMA
	case "arm64", "loong64", "ppc64", "ppc64le", "riscv64", "s390x":
		return true
	}
	return false
}

// Product returns a·b rounded, and exactly what the rounding lost unless that
// underflows. Without the instruction, lost is not finite if a factor or the
// product is above about 1e300.
func Product(a, b float64) (rounded, lost float64) {
	rounded = float64(a * b) // the conversion forbids fusing with a later sum
	if Available {
		return rounded, math.FMA(a, b, -rounded)
	}
	return rounded, Split(a, b, rounded)
}

// Split returns a·b - rounded by Dekker's method: the halves of a and b are so
// short that their products are exact. It is inlined, so in a tight loop it is
// faster than a call of [Product] on any processor.
func Split(a, b, rounded float64) float64 {
	aHead, bHead := head(a), head(b)
	aTail, bTail := a-aHead, b-bHead
	return ((aHead*bHead - rounded) + aHead*bTail + aTail*bHead) + aTail*bTail
}

// head returns x rounded to 26 bits, by Veltkamp's splitting.
func head(x float64) float64 {
	scaled := float64(x * (1<<27 + 1))
	return scaled - (scaled - x)
}
