package simd

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// FMA is whether [math.FMA] is known to be a single instruction.
var FMA = hasFMA()

func hasFMA() bool {
	switch runtime.GOARCH {
	case "amd64":
		return cpu.X86.HasFMA
	case "arm64", "loong64", "ppc64", "ppc64le", "riscv64", "s390x":
		return true
	}
	return false
}
