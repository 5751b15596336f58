//go:build amd64 && !purego

package simd

import "golang.org/x/sys/cpu"

// AVX2 is whether to use the assembly kernels, which need both AVX2 and FMA.
var AVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA
