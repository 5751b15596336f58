package mixedfit

import (
	"errors"
	"fmt"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/multilevel"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
)

// The roles of random terms. Each has a part and a group as its operands.
const (
	CorrelatedRole  = "random"
	IndependentRole = "independent random"
)

const groupOperand = 1

// IsRandom reports whether a non-matrix term is a random term.
func IsRandom(t term.AuxiliaryTerm) bool {
	return t.Role() == CorrelatedRole || t.Role() == IndependentRole
}

// Structure is the random terms of a design. Those with the same groups make one grouping.
type Structure struct {
	Terms     []RandomTerm // in the design's order
	Groupings []Grouping
}

// RandomTerm is a random term, and the place of its columns.
type RandomTerm struct {
	term.AuxiliaryTerm
	Grouping int
	Start    int // among the columns of the grouping
}

// Grouping is a set of groups, and the columns that have an effect for each.
type Grouping struct {
	Groups  term.GroupedTerm
	Columns []string
	Blocks  []Block
}

// Block is a run of a grouping's columns whose effects may be correlated.
type Block struct {
	Term       term.AuxiliaryTerm
	Start, End int
}

// Name returns the name of the grouping, as in "g:h".
func (g Grouping) Name() string { return term.Patsy.TermName(g.Groups) }

// StructureOf reads the random terms of a design.
func StructureOf(design *apply.Design) (s Structure, err error) {
	for _, t := range design.Auxiliary() {
		if !IsRandom(t) {
			continue
		}
		parts, groups := design.Parts(t), t.Groups()
		if len(t.Operands()) != 2 || len(parts) != 1 || len(groups) != 1 || !term.Equal(t.Operands()[groupOperand], groups[0]) {
			return s, blame(t, errors.New("a random term has a part and then a group"))
		}
		if groups[0].Len() < 2 {
			return s, blame(t, errors.New("the grouping has only one level, which tells nothing of a variance between groups"))
		}
		s.add(t, groups[0], parts[0].Names())
	}
	if len(s.Terms) == 0 {
		return s, errors.New("the formula has no random term, such as (1 | g) as mixed.Parse reads it; without one, fit it by least squares or as a GLM")
	}
	return s, nil
}

func (s *Structure) add(t term.AuxiliaryTerm, groups term.GroupedTerm, columns []string) {
	k := slices.IndexFunc(s.Groupings, func(g Grouping) bool { return term.Equal(g.Groups, groups) })
	if k < 0 {
		k = len(s.Groupings)
		s.Groupings = append(s.Groupings, Grouping{Groups: groups})
	}
	g := &s.Groupings[k]
	start := len(g.Columns)
	s.Terms = append(s.Terms, RandomTerm{AuxiliaryTerm: t, Grouping: k, Start: start})
	g.Columns = append(g.Columns, columns...)
	if t.Role() == CorrelatedRole {
		g.Blocks = append(g.Blocks, Block{Term: t, Start: start, End: len(g.Columns)})
		return
	}
	for j := start; j < len(g.Columns); j++ {
		g.Blocks = append(g.Blocks, Block{Term: t, Start: j, End: j + 1})
	}
}

// problem returns the sizes of the model, or an error if they are beyond a limit.
func (s Structure) problem(design *apply.Design) (multilevel.Problem, error) {
	p := multilevel.Problem{Columns: design.Predictors().Width()}
	parameters := 0
	for _, g := range s.Groupings {
		shape := multilevel.Shape{Groups: g.Groups.Len()}
		for _, b := range g.Blocks {
			width := b.End - b.Start
			shape.Blocks = append(shape.Blocks, width)
			parameters += width * (width + 1) / 2
		}
		p.Groupings = append(p.Groupings, shape)
	}
	if parameters > limits.CovarianceParameters {
		return p, &limits.Error{
			What:   "variances and covariances of random effects",
			Limit:  limits.CovarianceParameters,
			Remedy: fmt.Sprintf("this model has %d; for a factor a with many levels, write (1 | g) + (1 | g:a) in place of (a | g)", parameters),
		}
	}
	return p, nil
}

// explain puts the term into an error that package multilevel has about a grouping.
func (s Structure) explain(err error) error {
	if faulty, ok := errors.AsType[*multilevel.GroupingError](err); ok {
		return blame(s.Groupings[faulty.Grouping].Blocks[faulty.Block].Term, faulty.Err)
	}
	return err
}

func blame(t term.Term, err error) error {
	return &diag.Error{Term: term.Name(t), Origin: term.OriginOf(t), Err: err}
}
