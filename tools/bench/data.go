package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"sync"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/termwise/termwise/frame"
)

const rows = 1_000_000

// The tables. Each is made when a job first needs it.
var (
	general = &table{name: "general", data: sync.OnceValue(makeGeneral)}
	file    = &table{name: "file", data: sync.OnceValue(func() *frame.Frame {
		return pick(general.data(), "y", "z", "a", "b", "c", "A", "B", "G")
	})}
)

// makeGeneral returns normal variables a, b and c; factors in capitals; and
// responses that depend on them: y is normal, z is 0 or 1, and k is a count.
func makeGeneral() *frame.Frame {
	random := rand.New(rand.NewPCG(1, 2))
	var columns []frame.Column
	signal := make([]float64, rows)
	for _, name := range []string{"a", "b", "c"} {
		values := generate(func(int) float64 { return random.NormFloat64() })
		for i, v := range values {
			signal[i] += v / 2
		}
		columns = append(columns, frame.Floats(name, values))
	}
	factors := []struct {
		name   string
		levels int32
	}{{"A", 3}, {"B", 3}, {"C", 3}, {"D", 3}, {"G", 1000}, {"H", 3900}, {"S", 50}, {"M", 200}}
	for _, f := range factors {
		codes := generate(func(int) int32 { return random.Int32N(f.levels) })
		for i, code := range codes {
			signal[i] += float64(code%3-1) / 4
		}
		columns = append(columns, frame.Factor(f.name, codes, levelNames(f.name, f.levels)))
	}

	y := generate(func(i int) float64 { return signal[i] + random.NormFloat64() })
	z := generate(func(i int) float64 {
		return distuv.Bernoulli{P: 1 / (1 + math.Exp(-signal[i])), Src: random}.Rand()
	})
	k := generate(func(i int) float64 {
		return distuv.Poisson{Lambda: math.Exp(signal[i] / 2), Src: random}.Rand()
	})
	return newFrame(append(columns, frame.Floats("y", y), frame.Floats("z", z), frame.Floats("k", k))...)
}

// generate returns a value for each row.
func generate[T any](value func(row int) T) []T {
	values := make([]T, rows)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// levelNames returns A0000, A0001 and so on. The peers' scripts make the same names.
func levelNames(factor string, count int32) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = fmt.Sprintf("%s%04d", factor, i)
	}
	return names
}

// newFrame panics on columns that do not make a table, which is this program's mistake.
func newFrame(columns ...frame.Column) *frame.Frame {
	data, err := frame.New(columns...)
	if err != nil {
		panic(err)
	}
	return data
}

// pick returns the named columns of a table.
func pick(data *frame.Frame, names ...string) *frame.Frame {
	columns := make([]frame.Column, len(names))
	for j, name := range names {
		columns[j], _ = data.Column(name)
	}
	return newFrame(columns...)
}

// asText returns the named factors of a table as text.
func asText(data *frame.Frame, names ...string) *frame.Frame {
	var texts []frame.Column
	for _, factor := range pick(data, names...).Columns() {
		codes, levels := factor.Codes()
		// Each is a copy, so that comparing two is not just comparing pointers.
		values := generate(func(i int) string { return strings.Clone(levels[codes[i]]) })
		texts = append(texts, frame.Strings(factor.Name(), values))
	}
	return newFrame(texts...)
}
