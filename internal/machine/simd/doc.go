// Package simd says which kernels suit the processor. Every package that has
// assembly asks here, so that they all agree.
//
// The build tag purego, and GODEBUG=cpu.avx2=off or cpu.fma=off, select the
// portable kernels. Those fuse no operations unless the compiler does, so the
// two kinds of kernel agree to rounding error only.
package simd
