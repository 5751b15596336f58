// Package simd says which kernels suit the processor. Every package that has
// assembly asks here, so that they all agree.
//
// The build tag purego, and GODEBUG=cpu.avx2=off or cpu.fma=off, select the
// portable kernels. Those never call [math.FMA] unless [FMA] is true, because
// without the instruction it is emulated, at a hundred times the cost. So the
// two kinds of kernel round differently, and agree to rounding error only.
package simd
