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
	index   map[entryKey]int
	columns []string
	reading frame.ReadOptions
}

// entryKey identifies a factor by its name, which a saved design keeps.
type entryKey struct {
	name     string
	variable bool
}

func keyOf(t term.Term) entryKey {
	if concrete, ok := t.(term.Concrete); ok {
		t = concrete.Source()
	}
	if _, group := t.(term.GroupTerm); group {
		return entryKey{name: term.Key(t)}
	}
	_, variable := t.(term.VariableTerm)
	return entryKey{term.Name(t), variable}
}

// New returns a schema of ready terms. Of two with one name, the later stands.
func New(terms ...term.Concrete) *Schema {
	s := &Schema{index: make(map[entryKey]int, len(terms))}
	for _, t := range terms {
		key := keyOf(t)
		if i, repeated := s.index[key]; repeated {
			s.terms[i] = t
		} else if t != nil {
			s.index[key] = len(s.terms)
			s.terms = append(s.terms, t)
		}
	}
	return s
}

// Lookup returns the concrete form of a factor.
//
// A factor that is concrete already, as those of a design are, is matched by
// name. Any other must equal the one that the schema learned.
func (s *Schema) Lookup(factor term.Term) (term.Concrete, bool) {
	if s == nil {
		return nil, false
	}
	i, found := s.index[keyOf(factor)]
	if _, concrete := factor.(term.Concrete); !found || !concrete && !term.Equal(factor, s.terms[i]) {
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

// Columns returns the names of all columns of the data that s was inferred
// from, which are what [term.Others] stands for.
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
