package apply

import (
	"errors"
	"slices"
	"unicode/utf8"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/term"
)

// saveGroups returns the labels of the groups, a column at a time. Integers and
// text are plain lists, since there can be millions.
func saveGroups(grouped term.GroupedTerm) []savedLabels {
	var saved []savedLabels
	for _, column := range grouped.Labels() {
		labels := savedLabels{Name: column.Name(), Kind: column.Kind()}
		switch column.Kind() {
		case frame.KindInt:
			labels.Integers = column.Ints()
		case frame.KindText:
			labels.setText(column.Strings())
		case frame.KindFactor:
			codes, levels := column.Codes()
			labels.Codes = codes
			labels.setText(levels)
		case frame.KindBool:
			labels.Values = frame.Values(column.Bools()...)
		default:
			labels.Values = frame.Values(column.Floats()...)
		}
		saved = append(saved, labels)
	}
	return saved
}

// setText stores text as values if any of it is not UTF-8, which a JSON string would alter.
func (s *savedLabels) setText(text []string) {
	if slices.ContainsFunc(text, func(t string) bool { return !utf8.ValidString(t) }) {
		s.Values = frame.Values(text...)
	} else {
		s.Text = text
	}
}

func loadGroups(source term.Term, saved []savedLabels) (term.GroupedTerm, error) {
	columns := make([]frame.Column, len(saved))
	for i, labels := range saved {
		switch labels.Kind {
		case frame.KindInt:
			columns[i] = frame.Ints(labels.Name, labels.Integers)
		case frame.KindText:
			columns[i] = frame.Strings(labels.Name, labels.text())
		case frame.KindFactor:
			columns[i] = frame.Factor(labels.Name, labels.Codes, labels.text())
		case frame.KindBool, frame.KindFloat:
			columns[i] = frame.ColumnOf(labels.Name, labels.Kind, labels.Values)
		default:
			return term.GroupedTerm{}, errors.New("the labels of a group have no kind")
		}
	}
	return term.NewGrouped(source, columns...)
}

// text undoes setText.
func (s savedLabels) text() []string {
	text := s.Text
	for _, value := range s.Values {
		text = append(text, value.String())
	}
	return text
}
