package proptest

import (
	"fmt"
	"iter"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/modeltype"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// expanded returns a case's formula with its dot and its model's syntax replaced
// by what they stand for.
func (s *settings) expanded(c trial) term.FormulaTerm {
	return term.AsFormula(modeltype.Rewrite(term.Expand(c.formula, c.data.Names()), s.model()))
}

// checkParts checks that a part has the columns which its terms have as a
// formula of their own, on the same rows.
func (s *settings) checkParts(c trial) error {
	design, columns := s.built(c)
	f := s.expanded(c)
	sameRows := term.Auxiliary("same rows", term.Factors(f)...)
	_, nonMatrix := term.CollectMatrix(f)
	for _, t := range nonMatrix {
		at := slices.IndexFunc(design.Auxiliary(), func(a term.AuxiliaryTerm) bool { return term.Equal(a, t) })
		if at < 0 {
			return fmt.Errorf("the design lacks %s", term.Name(t))
		}
		for k, part := range partsOf(t) {
			if part.Traits().Beside {
				continue // Its coding depends on the predictors.
			}
			alone := f.WithSides(nil, term.Sum(term.Sum(part.Operands()...), sameRows))
			want := must(modelcols.ModelMatrix(alone, c.data, modelcols.Model(partModel{part.Traits()})))
			if err := difference(columns.Parts(at)[k], want, 0); err != nil {
				return wrap(fmt.Sprintf("in part %d of %s, against a formula of its terms", k+1, term.Name(t)), err)
			}
		}
	}
	return nil
}

func partsOf(nonMatrix term.Term) []term.PartTerm {
	var parts []term.PartTerm
	for _, operand := range nonMatrix.Operands() {
		if part, ok := operand.(term.PartTerm); ok {
			parts = append(parts, part)
		}
	}
	return parts
}

// partModel is the type of model that codes a whole formula as a part is coded.
type partModel struct{ part term.PartTraits }

func (m partModel) ImplicitIntercept() bool { return m.part.ImplicitIntercept }
func (m partModel) DropIntercept() bool     { return m.part.DropIntercept }

func (m partModel) Promotion() traits.Promotion {
	switch m.part.Promotion {
	case term.Full:
		return traits.FullRank
	case term.PerLevel:
		return traits.Always
	}
	return traits.Never
}

// checkGroups checks that the groups are the combinations which the kept rows
// have, and that a design which has seen fewer rows marks just the others as unseen.
func (s *settings) checkGroups(c trial) error {
	design, columns := s.built(c)
	hasGroups := false
	for group, codes := range groupsIn(columns) {
		hasGroups = true
		if used := countDistinct(codes); slices.Contains(codes, modelcols.UnseenGroup) || used != group.Len() {
			return fmt.Errorf("%s has %d groups, but the kept rows have the codes %v", term.Name(group), group.Len(), codes)
		}
		if err := checkLabels(group, codes, c.data, columns.Rows()); err != nil {
			return err
		}
	}
	if !hasGroups || readsOtherRows(design) {
		return nil
	}
	fromHalf, err := s.learn(c.formula, c.data.Slice(0, c.data.Len()/2))
	if err != nil {
		return nil // So few rows may not suit it.
	}
	if columns, err = modelcols.Build(fromHalf, c.data, modelcols.UnseenAsMissing()); err != nil {
		return nil // The other rows may be beyond the bounds of a spline.
	}
	for group, codes := range groupsIn(columns) {
		if err := checkLabels(group, codes, c.data, columns.Rows()); err != nil {
			return wrap("learned from the first half of the rows", err)
		}
	}
	return nil
}

// groupsIn yields each group of the non-matrix terms, with the rows' codes.
func groupsIn(columns *modelcols.Columns) iter.Seq2[term.GroupedTerm, []int32] {
	return func(yield func(term.GroupedTerm, []int32) bool) {
		for _, auxiliary := range columns.Auxiliary {
			for k, operand := range auxiliary.Term.Operands() {
				group, ok := operand.(term.GroupedTerm)
				if ok && !yield(group, auxiliary.Factors[k].Codes) {
					return
				}
			}
		}
	}
}

// checkLabels checks that each row has the code of the label that holds its
// values, or is unseen if none does. It passes a group of anything but variables,
// whose values are not in the table.
func checkLabels(group term.GroupedTerm, codes []int32, data *frame.Frame, rows []int) error {
	var fields []frame.Field
	for _, factor := range group.Source().Operands() {
		variable, ok := factor.(term.VariableTerm)
		if !ok {
			return nil
		}
		fields = append(fields, variable.Field())
	}
	labels := mapped(upTo(group.Len()), group.Label)
	for i, row := range rows {
		values := valuesIn(data, row, fields)
		want := int32(slices.IndexFunc(labels, func(label []frame.Value) bool { return slices.EqualFunc(label, values, frame.Value.Equal) }))
		if want < 0 {
			want = modelcols.UnseenGroup
		}
		if codes[i] != want {
			return fmt.Errorf("row %d has the code %d in %s, not %d", row+1, codes[i], term.Name(group), want)
		}
	}
	return nil
}
