package qr

import (
	"encoding"
	"math"
	"reflect"
	"slices"
	"testing"
)

func TestBinary(t *testing.T) {
	type codec interface {
		encoding.BinaryMarshaler
		encoding.BinaryUnmarshaler
	}
	const n = 20
	rng := newRand()
	for p := range 7 {
		x, y := normals(rng, n*p), normals(rng, n)
		g := NewGradient(p)
		g.Add(x, y, nil, nil, normals(rng, p))
		for _, c := range []struct{ want, got, other codec }{
			{triangleOf(p, x, y), new(Triangle), g},
			{g, new(Gradient), New(p)},
		} {
			data, _ := c.want.MarshalBinary()
			if err := c.got.UnmarshalBinary(data); err != nil {
				t.Fatal(err)
			}
			other, _ := c.other.MarshalBinary()
			bad := [][]byte{other, slices.Concat(data, make([]byte, 8)), slices.Concat(data[:4], []byte{255, 255, 255, 255}, data[8:])}
			for i := range data {
				bad = append(bad, data[:i])
			}
			for _, b := range bad {
				if c.got.UnmarshalBinary(b) == nil {
					t.Errorf("%T accepts %x", c.got, b)
				}
			}
			if !reflect.DeepEqual(c.got, c.want) {
				t.Errorf("decoded %v, want %v", c.got, c.want)
			}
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
