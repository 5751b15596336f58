package qr

import (
	"encoding/binary"
	"fmt"
	"math"
)

// Data returns the upper triangle of R, row by row, in a new slice of length
// (p+1)(p+2)/2.
func (t *Triangle) Data() []float64 {
	packed := make([]float64, 0, (t.p+1)*(t.p+2)/2)
	for i := range t.p + 1 {
		for j := i; j <= t.p; j++ {
			packed = append(packed, t.r[t.index(i, j)])
		}
	}
	return packed
}

// FromData returns the triangle for p predictors whose [Triangle.Data] is
// packed. The values must be finite.
func FromData(p int, packed []float64) (*Triangle, error) {
	for i, v := range packed {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("qr: value %d of the triangle is %v", i, v)
		}
	}
	return unpack(p, packed)
}

func unpack(p int, packed []float64) (*Triangle, error) {
	// The product is taken in floating point so that no p can overflow it.
	if q := float64(p) + 1; p < 0 || q*(q+1)/2 != float64(len(packed)) {
		return nil, fmt.Errorf("qr: %d values are not a triangle for %d predictors", len(packed), p)
	}
	t := New(p)
	for i := range p + 1 {
		for j := i; j <= p; j++ {
			t.r[t.index(i, j)], packed = packed[0], packed[1:]
		}
	}
	return t, nil
}

// The binary form is a tag that names the type and version, the number of
// predictors as a uint32, and the bits of the values, all little-endian. It
// carries partial results between workers, so it keeps values that are not
// finite: an overflow is then reported as it would be on one machine.
const (
	triangleTag = "qrT1"
	gradientTag = "qrG1"
	headerSize  = 8
)

// MarshalBinary encodes t exactly. The error is always nil.
func (t *Triangle) MarshalBinary() ([]byte, error) {
	return encode(triangleTag, t.p, t.Data()), nil
}

// UnmarshalBinary replaces t with the triangle encoded in data. On error, t is
// unchanged.
func (t *Triangle) UnmarshalBinary(data []byte) error {
	p, values, err := decode(triangleTag, "triangle", data)
	if err != nil {
		return err
	}
	decoded, err := unpack(p, values)
	if err != nil {
		return err
	}
	*t = *decoded
	return nil
}

// MarshalBinary encodes g exactly. The error is always nil.
func (g *Gradient) MarshalBinary() ([]byte, error) {
	values := []float64{g.rss.hi, g.rss.lo}
	for _, s := range g.sum {
		values = append(values, s.hi, s.lo)
	}
	return encode(gradientTag, len(g.sum), values), nil
}

// UnmarshalBinary replaces g with the gradient encoded in data. On error, g is
// unchanged.
func (g *Gradient) UnmarshalBinary(data []byte) error {
	p, values, err := decode(gradientTag, "gradient", data)
	if err != nil {
		return err
	}
	if p < 0 || len(values)%2 != 0 || len(values)/2-1 != p {
		return fmt.Errorf("qr: %d values are not a gradient for %d predictors", len(values), p)
	}
	g.rss, g.sum = doubled{values[0], values[1]}, make([]doubled, p)
	for j := range g.sum {
		g.sum[j] = doubled{values[2*j+2], values[2*j+3]}
	}
	return nil
}

func encode(tag string, p int, values []float64) []byte {
	data := append(make([]byte, 0, headerSize+8*len(values)), tag...)
	data = binary.LittleEndian.AppendUint32(data, uint32(p))
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

func decode(tag, what string, data []byte) (p int, values []float64, err error) {
	if len(data) < headerSize || len(data)%8 != 0 || string(data[:len(tag)]) != tag {
		return 0, nil, fmt.Errorf("qr: data is not an encoded %s", what)
	}
	values = make([]float64, (len(data)-headerSize)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[headerSize+8*i:]))
	}
	return int(binary.LittleEndian.Uint32(data[len(tag):])), values, nil
}
