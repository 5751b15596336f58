// Package constraint states linear constraints on named coefficients, such as
// the hypothesis of a Wald test.
package constraint

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/limits"
)

// Linear is the constraints A·β = b on coefficients β. It is immutable.
type Linear struct {
	names     []string
	matrix    *mat.Dense
	constants []float64
}

// New returns the constraints a·β = b, where a has a column per name. A nil b is zero.
func New(names []string, a mat.Matrix, b []float64) (*Linear, error) {
	if a == nil {
		return nil, errors.New("the matrix of a constraint is nil")
	}
	rows, width := a.Dims()
	if b == nil {
		b = make([]float64, rows)
	}
	if width != len(names) || rows != len(b) {
		return nil, fmt.Errorf("the constraint's matrix is %d×%d, but there are %d constants and %d coefficients", rows, width, len(b), len(names))
	}
	equations := make([]equation, rows)
	for i := range equations {
		equations[i] = equation{weights: make(map[int]float64), constant: -b[i]}
		for j := range width {
			if v := a.At(i, j); v != 0 {
				equations[i].weights[j] = v
			}
		}
	}
	return assemble(names, equations)
}

// FromMap returns the constraints that fix coefficients, given by name or by
// index, at values. They come in the order of the coefficients.
func FromMap[K string | int](names []string, values map[K]float64) (*Linear, error) {
	fixed := make(map[int]float64)
	for _, key := range slices.Sorted(maps.Keys(values)) { // so that the same error comes first each time
		j, isIndex := any(key).(int)
		if !isIndex {
			j = slices.Index(names, fmt.Sprint(key))
		}
		if j < 0 || j >= len(names) {
			return nil, diag.Unknown("coefficient", fmt.Sprint(key), names)
		}
		fixed[j] = values[key]
	}
	var equations []equation
	for j := range names {
		if value, ok := fixed[j]; ok {
			equations = append(equations, equation{weights: map[int]float64{j: 1}, constant: -value})
		}
	}
	return assemble(names, equations)
}

// equation is a weighted sum of coefficients, plus a constant, held at zero.
type equation struct {
	weights  map[int]float64
	constant float64
}

func assemble(names []string, equations []equation) (*Linear, error) {
	switch {
	case len(equations) == 0 || len(names) == 0:
		return nil, errors.New("there is no constraint")
	case len(equations) > limits.ContrastCells/len(names):
		return nil, &limits.Error{What: "cells in a matrix of constraints", Limit: limits.ContrastCells, Remedy: "state fewer constraints"}
	}
	c := &Linear{
		names:     slices.Clone(names),
		matrix:    mat.NewDense(len(equations), len(names), nil),
		constants: make([]float64, len(equations)),
	}
	for i, e := range equations {
		c.constants[i] = 0 - e.constant // which, unlike a bare minus, gives no negative zero
		size := 0.0
		for j, weight := range e.weights {
			c.matrix.Set(i, j, weight)
			size = max(size, math.Abs(weight))
		}
		largest := max(size, math.Abs(e.constant))
		switch {
		case math.IsNaN(largest) || math.IsInf(largest, 0):
			return nil, fmt.Errorf("constraint %d has a number that is not finite", i+1)
		case size == 0:
			return nil, fmt.Errorf("constraint %d involves no coefficient", i+1)
		}
	}
	return c, nil
}

// Names returns the names of the coefficients.
func (c *Linear) Names() []string { return slices.Clone(c.names) }

// Matrix returns a copy of A, which has a row per constraint and a column per name.
func (c *Linear) Matrix() *mat.Dense { return mat.DenseCopyOf(c.matrix) }

// Constants returns b.
func (c *Linear) Constants() []float64 { return slices.Clone(c.constants) }
