package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"github.com/termwise/termwise/frame"
)

const rows = 1_000_000

func newTable() (*frame.Frame, error) {
	random := rand.New(rand.NewPCG(1, 2))
	var columns []frame.Column
	signal := make([]float64, rows)
	for _, name := range []string{"a", "b", "c"} {
		values := make([]float64, rows)
		for i := range values {
			values[i] = random.NormFloat64()
			signal[i] += values[i] / 2
		}
		columns = append(columns, frame.Floats(name, values))
	}
	for _, name := range []string{"A", "B", "C", "D", "G"} {
		levels := make([]string, 3)
		if name == "G" {
			levels = make([]string, 1000)
		}
		for i := range levels {
			levels[i] = fmt.Sprintf("%s%04d", name, i)
		}
		codes := make([]int32, rows)
		for i := range codes {
			codes[i] = random.Int32N(int32(len(levels)))
			signal[i] += float64(codes[i]%3-1) / 4
		}
		columns = append(columns, frame.Factor(name, codes, levels))
	}
	y, won := make([]float64, rows), make([]float64, rows)
	for i, s := range signal {
		y[i], won[i] = s+random.NormFloat64(), frame.Bool(random.Float64() < 1/(1+math.Exp(-s))).Float()
	}
	return frame.New(append(columns, frame.Floats("y", y), frame.Floats("won", won))...)
}

// asText returns the factors A and B as text.
func asText(table *frame.Frame) (*frame.Frame, error) {
	var texts []frame.Column
	for _, c := range table.Columns() {
		if codes, levels := c.Codes(); c.Name() == "A" || c.Name() == "B" {
			values := make([]string, len(codes))
			for i, code := range codes {
				values[i] = strings.Clone(levels[code]) // so that comparing them is not just comparing pointers
			}
			texts = append(texts, frame.Strings(c.Name(), values))
		}
	}
	return frame.New(texts...)
}

// writeColumns writes each column's raw values, for the peers to read.
func writeColumns(folder string, table *frame.Frame) error {
	for _, column := range table.Columns() {
		name := column.Name() + ".number"
		raw, err := binary.Append(nil, binary.NativeEndian, column.Floats())
		if codes, _ := column.Codes(); codes != nil {
			name = column.Name() + ".factor"
			raw, err = binary.Append(nil, binary.NativeEndian, codes)
		}
		if err := errors.Join(err, os.WriteFile(filepath.Join(folder, name), raw, 0o666)); err != nil {
			return err
		}
	}
	return nil
}
