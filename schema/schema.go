// Package schema is the first stage: it reads the data, and learns what each
// factor of a formula is. That is its kind, its levels or summary statistics,
// and the state of its transforms.
package schema

import (
	"fmt"
	"slices"
	"strings"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// Schema maps factors to their concrete forms. It is immutable, and a nil
// *Schema is empty.
type Schema struct {
	terms   []term.Concrete
	byKey   map[string]int
	byName  map[string]int // of the calls and views
	columns []string
	reading frame.ReadOptions
}

// New returns a schema of ready terms. Of two with one name, the later stands.
func New(terms ...term.Concrete) *Schema {
	s := &Schema{byKey: make(map[string]int, len(terms)), byName: make(map[string]int)}
	for _, t := range terms {
		if t != nil {
			s.put(t)
		}
	}
	return s
}

// put adds t, in place of the entry that equals it or has its name.
func (s *Schema) put(t term.Concrete) {
	i, found := s.find(t)
	if found {
		delete(s.byKey, term.Key(s.terms[i]))
		s.terms[i] = t
	} else {
		i = len(s.terms)
		s.terms = append(s.terms, t)
	}
	s.byKey[term.Key(t)] = i
	if name, ok := computedName(t); ok {
		s.byName[name] = i
	}
}

// find returns the position of the entry that equals t, or else has its name.
func (s *Schema) find(t term.Term) (int, bool) {
	if i, found := s.byKey[term.Key(t)]; found {
		return i, true
	}
	name, ok := computedName(t)
	i, found := s.byName[name]
	return i, ok && found
}

// computedName returns the name of a call or a view. Those are the factors that
// can differ and still have one name.
func computedName(t term.Term) (string, bool) {
	if concrete, ok := t.(term.Concrete); ok {
		t = concrete.Source()
	}
	switch t.(type) {
	case term.VariableTerm, term.GroupTerm:
		return "", false
	}
	return term.Name(t), true
}

// Lookup returns the concrete form of a factor.
//
// A factor that is concrete already, as those of a design are, is matched by
// name. Any other must equal the one that the schema learned.
func (s *Schema) Lookup(factor term.Term) (term.Concrete, bool) {
	if s == nil {
		return nil, false
	}
	i, found := s.byKey[term.Key(factor)]
	if _, concrete := factor.(term.Concrete); concrete {
		i, found = s.find(factor)
	}
	if !found {
		return nil, false
	}
	return s.terms[i], true
}

// Terms returns the concrete terms, in order of appearance.
func (s *Schema) Terms() []term.Concrete {
	if s == nil {
		return nil
	}
	return slices.Clone(s.terms)
}

// Columns returns the names that [term.Others] stands for: those of all columns
// of the data that s was inferred from, but for its index if it is [frame.Indexed].
func (s *Schema) Columns() []string {
	if s == nil {
		return nil
	}
	return slices.Clone(s.columns)
}

// ReadOptions returns the options by which the data that s was inferred from was read.
func (s *Schema) ReadOptions() frame.ReadOptions {
	if s == nil {
		return nil
	}
	return s.reading.Clone()
}

// Merge returns a schema with the terms of s and of other, whose terms, columns
// and reading options stand where both have them.
func (s *Schema) Merge(other *Schema) *Schema {
	merged := New(append(s.Terms(), other.Terms()...)...)
	merged.columns = other.Columns()
	if merged.columns == nil {
		merged.columns = s.Columns()
	}
	merged.reading = other.ReadOptions()
	if len(merged.reading) == 0 {
		merged.reading = s.ReadOptions()
	}
	return merged
}

// String lists the entries.
func (s *Schema) String() string {
	terms := s.Terms()
	var b strings.Builder
	if len(terms) == 1 {
		b.WriteString("Schema with 1 entry:")
	} else {
		fmt.Fprintf(&b, "Schema with %d entries:", len(terms))
	}
	for _, t := range terms {
		fmt.Fprintf(&b, "\n  %s => %v", term.Name(t), t)
	}
	return b.String()
}
