//go:build !amd64 || purego

package simd

// AVX2 is whether to use the assembly kernels, of which this build has none.
const AVX2 = false
