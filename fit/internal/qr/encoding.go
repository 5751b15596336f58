package qr

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// Data returns the upper triangle of R, row by row, in a new slice of length
// (p+1)(p+2)/2.
func (t *Triangle) Data() []float64 {
	packed := make([]float64, (t.p+1)*(t.p+2)/2)
	rest := packed
	for i := range t.p + 1 {
		length := t.p + 1 - i
		t.row(rest[:length], i)
		rest = rest[length:]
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
	order := float64(p) + 1
	if p < 0 || order*(order+1)/2 != float64(len(packed)) {
		return nil, fmt.Errorf("qr: %d values are not a triangle for %d predictors", len(packed), p)
	}
	t := New(p)
	for i := range p + 1 {
		length := p + 1 - i
		strip := t.r[t.index(i, i):]
		for k, v := range packed[:length] {
			strip[k*panelCols] = v
		}
		packed = packed[length:]
	}
	return t, nil
}

// The binary form is a tag that names the type and version, the number of
// predictors as a uint32, and the bits of the values, all little-endian. It
// carries partial results between workers, so it keeps values that are not
// finite: an overflow is then reported as it would be on one machine.
const (
	triangleTag = "qrT1"
	headerSize  = 8
)

// MarshalBinary encodes t exactly. The error is always nil.
func (t *Triangle) MarshalBinary() ([]byte, error) {
	values := t.Data()
	data := make([]byte, 0, headerSize+8*len(values))
	data = append(data, triangleTag...)
	data = binary.LittleEndian.AppendUint32(data, uint32(t.p))
	for _, v := range values {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return data, nil
}

// UnmarshalBinary replaces t with the triangle encoded in data. On error, t is
// unchanged.
func (t *Triangle) UnmarshalBinary(data []byte) error {
	if len(data) < headerSize || len(data)%8 != 0 || string(data[:len(triangleTag)]) != triangleTag {
		return errors.New("qr: data is not an encoded triangle")
	}
	p := int(binary.LittleEndian.Uint32(data[len(triangleTag):]))
	values := make([]float64, (len(data)-headerSize)/8)
	for i := range values {
		values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[headerSize+8*i:]))
	}
	decoded, err := unpack(p, values)
	if err != nil {
		return err
	}
	*t = *decoded
	return nil
}
