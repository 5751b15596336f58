package apply

import (
	"io"

	"github.com/termwise/termwise/internal/file/atomicfile"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// Save writes d as versioned JSON, from which [Load] restores a design that
// gives the same columns to the bit. It holds levels and learned statistics,
// but no rows.
func (d *Design) Save(w io.Writer) error {
	if d == nil || d.predictors == nil {
		return errEmptyDesign
	}
	if err := checkNamesakes(d.formula); err != nil {
		return err
	}
	saved := savedDesign{
		Convention:  d.formula.Convention().String(),
		Promotion:   promotionNames[min(int(d.promotion), len(promotionNames)-1)],
		Warnings:    d.warnings,
		ReadOptions: d.reading,
		Variables:   saveProfiles(d.formula),
	}
	factors := make(factorIndex)
	for i, factor := range reducedFactors(d.formula) {
		s, err := saveFactor(factor)
		if err != nil {
			return eval.Blame(factor, factor, err)
		}
		saved.Factors = append(saved.Factors, s)
		factors[term.Key(factor)] = i
	}
	saved.Response = factors.saveTerms(term.Terms(d.formula.Response()))
	saved.Predictors = factors.saveTerms(term.Terms(d.formula))
	saved.Order = positions(d.predictors.terms, term.Terms(d.formula))
	return savefile.Write(w, savefile.Design, saved)
}

// SaveFile is [Design.Save] to a file, which is replaced whole or not at all.
func (d *Design) SaveFile(path string) error { return atomicfile.Write(path, d.Save) }

// positions returns where each of the terms stands among all.
func positions(terms, all []term.Term) []int {
	index := make(map[string]int, len(all))
	for i, t := range all {
		index[term.Key(t)] = i
	}
	var found []int
	for _, t := range terms {
		found = append(found, index[term.Key(t)])
	}
	return found
}

// factorIndex gives the place of each factor in the saved list, by its key.
type factorIndex map[string]int

func (index factorIndex) saveTerms(terms []term.Term) []savedTerm {
	var saved []savedTerm
	for _, t := range terms {
		saved = append(saved, index.saveTerm(t))
	}
	return saved
}

func (index factorIndex) saveTerm(t term.Term) savedTerm {
	switch t := t.(type) {
	case term.InterceptTerm:
		return savedTerm{Intercept: &t.Present}
	case term.AuxiliaryTerm:
		return savedTerm{
			Role:      new(t.Role()),
			Subterms:  [][]savedUse{index.saveUses(t.Operands())},
			Constants: t.Constants(),
			Notation:  t.Notation(),
		}
	}
	var saved savedTerm
	for _, subterm := range term.Subterms(t) {
		saved.Subterms = append(saved.Subterms, index.saveUses(term.Factors(subterm)))
	}
	return saved
}

func (index factorIndex) saveUses(operands []term.Term) []savedUse {
	saved := make([]savedUse, len(operands))
	for i, operand := range operands {
		if part, ok := operand.(term.PartTerm); ok {
			saved[i].Part = index.savePart(part)
			continue
		}
		saved[i].Factor = new(index[term.Key(operand)])
		if categorical, ok := operand.(term.CategoricalTerm); ok {
			saved[i].Rank = categorical.Rank().String()
		}
	}
	return saved
}

func (index factorIndex) savePart(part term.PartTerm) *savedPart {
	traits := part.Traits()
	return &savedPart{
		Terms:             index.saveTerms(part.Operands()),
		Promotion:         traits.Promotion.String(),
		ImplicitIntercept: traits.ImplicitIntercept,
		DropIntercept:     traits.DropIntercept,
		Beside:            traits.Beside,
	}
}

func saveFactor(factor term.Concrete) (savedFactor, error) {
	value, err := saveExpression(factor.Source())
	if err != nil {
		return savedFactor{}, err
	}
	saved := savedFactor{Name: term.Name(factor), Value: value}
	switch factor := factor.(type) {
	case term.ContinuousTerm:
		saved.Width = factor.Width()
		if value.Op == opVariable {
			saved.Summary = saveSummary(factor.Summary())
		}
	case term.CategoricalTerm:
		saved.Levels = factor.Levels()
		saved.Coding = saveCoding(factor)
	case term.GroupedTerm:
		saved.Groups = saveGroups(factor)
	}
	return saved, nil
}
