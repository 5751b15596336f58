package effects

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"sync"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
)

// sorter is a source that notes each row's group and count as the rows go by. So a
// pass over the design's columns can sort them without a second reading of the data.
type sorter struct {
	frame.Source
	fields []frame.Field // of the groups
	// required are the variables that only the fit read, as far as the data has them.
	// A row that lacks one is left out, as the fit left it out.
	required []frame.Field
	counts   *countReader // or nil

	hasLags bool

	mu     sync.Mutex // the pass may read ahead on another goroutine
	groups [][]frame.Value
	codes  map[groupKey]int
	first  int // the number of the first row in rows
	rows   []sortedRow
}

// groupKey extends a combination of values, known by its code, by one more.
type groupKey struct {
	combination int
	value       frame.Value
}

type sortedRow struct {
	group  int
	weight float64
}

func (r *reading) newSorter(data frame.Source, by []string) (*sorter, error) {
	s := &sorter{Source: data, hasLags: len(r.lags()) > 0, codes: make(map[groupKey]int)}
	known := r.model.Design().Variables()
	for i, name := range by {
		if !slices.Contains(data.Names(), name) {
			return nil, diag.Unknown("column", name, data.Names())
		}
		if slices.Contains(by[:i], name) {
			return nil, fmt.Errorf("%q is named twice", name)
		}
		field := frame.Field{Name: name}
		if j := slices.IndexFunc(known, isField(name)); j >= 0 {
			field = known[j]
		}
		s.fields = append(s.fields, field)
	}
	for _, field := range known {
		if slices.Contains(data.Names(), field.Name) && !slices.ContainsFunc(r.design.Variables(), isField(field.Name)) {
			s.required = append(s.required, field)
		}
	}
	var err error
	s.counts, err = newCountReader(r.model.Design(), data.Names())
	return s, err
}

func (s *sorter) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	want = slices.Clone(want)
	for _, field := range slices.Concat(s.fields, s.required, s.counts.fields()) {
		if !slices.ContainsFunc(want, isField(field.Name)) {
			want = append(want, field)
		}
	}
	return func(yield func(*frame.Frame, error) bool) {
		s.mu.Lock()
		s.first, s.rows = 0, nil
		s.mu.Unlock()
		for chunk, err := range s.Source.Chunks(want) {
			if err == nil {
				chunk, err = s.note(chunk)
			}
			if !yield(chunk, err) || err != nil {
				return
			}
		}
	}
}

// note notes the rows of a chunk. It returns the chunk with those that are left out
// made missing, since they may hold levels that the fit never saw.
func (s *sorter) note(chunk *frame.Frame) (*frame.Frame, error) {
	counts, err := s.counts.read(chunk)
	if err != nil {
		return nil, err
	}
	columns := make([]frame.Column, len(s.fields)+len(s.required))
	for j, field := range slices.Concat(s.fields, s.required) {
		if columns[j], err = chunk.Column(field.Name); err != nil {
			return nil, err
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	label := make([]frame.Value, len(s.fields))
	leftOut := make([]bool, len(counts))
	for i, count := range counts {
		leftOut[i] = !(count > 0) || slices.ContainsFunc(columns, func(c frame.Column) bool { return c.IsMissing(i) })
		if leftOut[i] {
			s.rows = append(s.rows, sortedRow{})
			continue
		}
		for j := range label {
			label[j] = columns[j].At(i)
		}
		s.rows = append(s.rows, sortedRow{group: s.groupOf(label), weight: count})
	}
	if s.hasLags || !slices.Contains(leftOut, true) {
		return chunk, nil // a lag may read a row that is left out
	}
	masked := chunk.Columns()
	for j, column := range masked {
		masked[j] = column.WithMissing(leftOut)
	}
	return frame.New(masked...)
}

// groupOf returns the number of the group with a label, and adds it if it is new.
func (s *sorter) groupOf(label []frame.Value) int {
	// The beginnings of labels have codes too, which are negative.
	key := groupKey{}
	for j, value := range label {
		if j > 0 {
			if _, known := s.codes[key]; !known {
				s.codes[key] = -len(s.codes) - 1
			}
			key.combination = s.codes[key]
		}
		key.value = canonical(value)
	}
	group, known := s.codes[key]
	if !known {
		group = len(s.groups)
		s.codes[key] = group
		s.groups = append(s.groups, slices.Clone(label))
	}
	return group
}

// canonical returns one form for values that are equal, as 2 and 2.0 are.
func canonical(v frame.Value) frame.Value {
	if whole, ok := v.Int(); ok && v.Kind().IsNumber() {
		return frame.Int(whole)
	}
	if v.Kind().IsText() {
		return frame.Text(v.String())
	}
	return v
}

// place is the sorter's [placer]. It forgets the rows before the one asked for.
func (s *sorter) place(row int) (group int, weight float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rows = s.rows[row-s.first:]
	s.first = row
	return s.rows[0].group, s.rows[0].weight
}

// countReader evaluates a model's frequency weights. A nil one gives each row a count of 1.
type countReader struct{ design *apply.Design }

// newCountReader returns nil if the model has no counts, or the data lack their columns.
func newCountReader(design *apply.Design, columns []string) (*countReader, error) {
	for _, t := range design.Auxiliary() {
		lacking := func(field frame.Field) bool { return !slices.Contains(columns, field.Name) }
		if t.Role() == fit.CountsRole && !slices.ContainsFunc(term.Variables(t), lacking) {
			counts, err := design.WithoutResponse().Subset(t)
			return &countReader{counts}, err
		}
	}
	return nil, nil
}

func (c *countReader) fields() []frame.Field {
	if c == nil {
		return nil
	}
	return c.design.Variables()
}

// read returns the count of each row, which is NaN where it is missing.
func (c *countReader) read(chunk *frame.Frame) ([]float64, error) {
	if c == nil {
		return slices.Repeat([]float64{1}, chunk.Len()), nil
	}
	columns, err := modelcols.Build(c.design, chunk, modelcols.Missing(modelcols.Keep))
	if err != nil {
		return nil, err
	}
	counts := columns.Auxiliary[0].Factors[0].Numbers[0]
	if i := slices.IndexFunc(counts, func(count float64) bool { return count < 0 || math.IsInf(count, 0) }); i >= 0 {
		return nil, fmt.Errorf("the count %v is negative or infinite", counts[i])
	}
	return counts, nil
}
