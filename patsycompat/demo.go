package patsycompat

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/mathext/prng"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/limits"
)

// Balanced returns a fully crossed table, repeated the given number of times.
// levels maps each column's name to its number of levels, which for a column
// "a" are a1, a2 and so on. The last name in order varies fastest.
func Balanced(levels map[string]int, repeat int) (*frame.Frame, error) {
	const mostCells = limits.Cells / 8
	if repeat < 1 {
		return nil, errors.New("repeat must be at least 1")
	}
	columnNames := slices.Sorted(maps.Keys(levels))
	rows := float64(repeat) // A float cannot overflow before it is checked.
	for _, name := range columnNames {
		if levels[name] < 1 {
			return nil, fmt.Errorf("the column %q needs at least one level", name)
		}
		rows *= float64(levels[name])
	}
	if rows*float64(max(len(levels), 1)) > mostCells {
		return nil, &limits.Error{What: "cells in a balanced table", Limit: mostCells, Remedy: "use fewer levels"}
	}
	if len(levels) == 0 {
		return frame.Blank(repeat), nil
	}
	var columns []frame.Column
	run := int(rows) / repeat // the consecutive rows that have one level
	for _, name := range columnNames {
		run /= levels[name]
		values := make([]string, int(rows))
		for i := range values {
			values[i] = name + strconv.Itoa(i/run%levels[name]+1)
		}
		columns = append(columns, frame.Strings(name, values))
	}
	return frame.New(columns...)
}

// DemoData returns the table that patsy's demo_data does, of at least minRows
// rows. Names that start with a to n are [Balanced] factors with the given
// number of levels; those that start with p to z are standard normal.
func DemoData(levels, minRows int, columnNames ...string) (*frame.Frame, error) {
	factors := make(map[string]int)
	var numeric []string
	for _, name := range columnNames {
		switch {
		case name >= "a" && name < "o":
			factors[name] = levels
		case name >= "p" && name < "{": // The brace follows z.
			numeric = append(numeric, name)
		default:
			return nil, fmt.Errorf("the name %q must start with a to n for a factor, or p to z for a number", name)
		}
	}
	crossed := math.Pow(float64(max(levels, 1)), float64(len(factors)))
	repeat := math.Ceil(float64(max(minRows, 1)) / crossed)
	table, err := Balanced(factors, int(repeat))
	if err != nil || len(numeric) == 0 {
		return table, err
	}
	columns := table.Columns()
	normal := numpyNormals()
	for _, name := range slices.Sorted(slices.Values(numeric)) {
		values := make([]float64, table.Len())
		for i := range values {
			values[i] = normal()
		}
		columns = append(columns, frame.Floats(name, values))
	}
	return frame.New(columns...)
}

// numpyNormals returns the normal variates of numpy's RandomState(0), which
// are Marsaglia's polar method on a Mersenne Twister.
func numpyNormals() func() float64 {
	source := prng.NewMT19937()
	source.Seed(0)
	// uniform puts 53 random bits in [-1, 1).
	uniform := func() float64 {
		bits := uint64(source.Uint32()>>5)<<26 | uint64(source.Uint32()>>6)
		return float64(bits)/(1<<52) - 1
	}
	var ready []float64 // The method makes two at a time.
	return func() float64 {
		for len(ready) == 0 {
			u, v := uniform(), uniform()
			if s := u*u + v*v; 0 < s && s < 1 {
				scale := math.Sqrt(-2 * math.Log(s) / s)
				ready = []float64{v * scale, u * scale}
			}
		}
		next := ready[0]
		ready = ready[1:]
		return next
	}
}
