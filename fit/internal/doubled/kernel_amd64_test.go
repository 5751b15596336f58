//go:build !purego

package doubled

import (
	"testing"

	"github.com/termwise/termwise/internal/machine/simd"
)

func TestWithoutAVX2(t *testing.T) {
	defer func(before bool) { simd.AVX2 = before }(simd.AVX2)
	simd.AVX2 = false
	TestVectorsAgreeWithBigFloats(t)
	TestSparseProductsAgreeWithAddScaled(t)
	TestOuterProductsStopBeforeRowsThatTheyCannotAdd(t)
	TestLongSumsKeepTheirDigits(t)
}
