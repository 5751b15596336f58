package proptest

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/edit"
)

// renamed returns a case whose formula reads copies of its columns, under names
// that need quoting. It also returns the old names by the new.
func (c trial) renamed() (trial, map[string]string) {
	f := term.AsFormula(term.Expand(c.formula, c.data.Names()))
	newNames := make(map[string]string)
	oldNames := make(map[string]string)
	for _, field := range term.Variables(f) {
		name := "new " + field.Name
		newNames[field.Name] = name
		oldNames[name] = field.Name
		c.data = withColumn(c.data, pickCells(name, must(c.data.Column(field.Name)), upTo(c.data.Len())))
	}
	return c.withFormula(edit.Rename(f, newNames)), oldNames
}

func (s *settings) checkEditing(c trial) error {
	_, want := s.built(c)
	f := term.AsFormula(term.Expand(c.formula, c.data.Names()))
	renamed, oldNames := c.renamed()
	got := must(s.build(renamed.formula, renamed.data))
	extra := term.Var("one more variable")
	return cmp.Or(
		wrap("with the variables renamed", difference(flatten(got).unnamed(), flatten(want), 0)),
		s.checkRenamedText(f, renamed.formula),
		sameFormula("renaming there and back", edit.Rename(renamed.formula, oldNames), f),
		sameFormula("updating by a dot", edit.Update(f, term.Others()), f),
		sameFormula("adding a term and removing it", edit.Remove(edit.Add(f, extra), term.AsFormula(term.Sum(term.Const(1), extra))), f),
		checkDroppable(f),
	)
}

// checkRenamedText checks that a formula which can be printed can be so once it
// is renamed, and that the text then has the new names.
func (s *settings) checkRenamedText(f, renamed term.FormulaTerm) error {
	if _, err := s.parser().Format(f); err != nil {
		return nil
	}
	text, err := s.parser().Format(renamed)
	if err != nil {
		return wrap("with the variables renamed", err)
	}
	variables := term.Variables(must(s.parser().Parse(text)))
	for _, field := range term.Variables(renamed) {
		if !slices.Contains(variables, frame.Field{Name: field.Name}) {
			return fmt.Errorf("the renamed formula prints as %q, which does not read %q", text, field.Name)
		}
	}
	return nil
}

// checkDroppable checks that no droppable term is inside another, and that one
// can be taken out and put back.
func checkDroppable(f term.FormulaTerm) error {
	matrix, _ := term.CollectMatrix(f)
	for _, droppable := range must(edit.Droppable(f)) {
		for _, t := range matrix.Operands() {
			// Counting variables, not factors, leaves aside two codings of one.
			hasMore := len(term.Variables(t)) > len(term.Variables(droppable))
			if hasMore && term.Equal(term.Interact(t, droppable), t) {
				return fmt.Errorf("%s is droppable, but is marginal to %s", term.Name(droppable), term.Name(t))
			}
		}
		without := edit.Remove(f, droppable)
		if len(term.Terms(without)) != len(term.Terms(f))-1 {
			return fmt.Errorf("removing %s gives %s", term.Name(droppable), term.Name(without))
		}
		if err := sameFormula("removing "+term.Name(droppable)+" and adding it", edit.Add(without, droppable), f); err != nil {
			return err
		}
	}
	return nil
}

func sameFormula(change string, got, want term.FormulaTerm) error {
	if !term.Equal(got, want) || got.Convention() != want.Convention() {
		return fmt.Errorf("%s gives %s (%v)", change, term.Name(got), got.Convention())
	}
	return nil
}
