package qr

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

func TestBinary(t *testing.T) {
	const n = 20
	rng := newRand()
	for p := range 7 {
		want := triangleOf(p, normals(rng, n*p), normals(rng, n))
		data, _ := want.MarshalBinary()
		got := new(Triangle)
		if err := got.UnmarshalBinary(data); err != nil {
			t.Fatal(err)
		}

		otherTag := slices.Concat([]byte("qrX1"), data[4:])
		tooLong := slices.Concat(data, make([]byte, 8))
		hugeOrder := slices.Concat(data[:4], []byte{255, 255, 255, 255}, data[8:])
		bad := [][]byte{otherTag, tooLong, hugeOrder}
		for length := range data {
			bad = append(bad, data[:length])
		}
		for _, b := range bad {
			if got.UnmarshalBinary(b) == nil {
				t.Errorf("%x is accepted", b)
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("decoded %v, want %v", got, want)
		}
	}
}

func TestFromData(t *testing.T) {
	packed := []float64{2, 1, 8, 4, 8, 3}
	tri, err := FromData(2, packed)
	if err != nil {
		t.Fatal(err)
	}
	checkSameBits(t, "Data", tri.Data(), packed)
	s := tri.Solve([]int{0, 1})
	checkClose(t, "Coef and RSS", append(s.Coef, s.RSS), []float64{3, 2, 9}, 0)

	for p, packed := range map[int][]float64{-1: nil, -2: nil, 0: {math.NaN()}, 1: {1, math.Inf(-1), 1}, 3: packed, math.MaxInt: nil} {
		if _, err := FromData(p, packed); err == nil {
			t.Errorf("FromData(%d, %v) gives no error", p, packed)
		}
	}
}
