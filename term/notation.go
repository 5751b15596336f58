package term

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/termwise/termwise/internal/idiom/spell"
)

// Notated returns the non-matrix term t, written in its model's own syntax
// wherever it is printed. The notation is saved with a design, and does not
// count for [Equal].
//
// In the notation, {i} stands for operand i, where constants are not counted.
// {i.j} stands for factor j of that group, or term j of that part, and {{ for a
// brace. So "({0} | {1})" writes a random effect as (1 + x | g:h). The empty
// notation is the plain one, role(operands, constants).
func Notated(notation string, t Term) Term {
	if err := firstError(t); err != nil {
		return Invalid(err)
	}
	auxiliary, ok := builtin(t).(AuxiliaryTerm)
	if !ok {
		return invalidAt(t, errors.New("only a non-matrix term can have a notation"))
	}
	auxiliary.notation = notation
	if !auxiliary.fitsNotation() {
		return invalidAt(t, fmt.Errorf("the notation %q refers to an operand that the term lacks, or leaves out some of a group or a part", notation))
	}
	return auxiliary.withOperands(auxiliary.operands)
}

var placeholder = regexp.MustCompile(`\{\{|\{\d+(\.\d+)?\}`)

// Notation returns what t was given by [Notated].
func (t AuxiliaryTerm) Notation() string { return t.notation }

// Spell writes t in its notation. It calls factor for the text of each variable,
// function or view in t. Interactions and groups have colons, as in a formula string.
func (t AuxiliaryTerm) Spell(factor func(Term) string) string {
	if t.notation == "" {
		return t.spellPlainly(factor)
	}
	return placeholder.ReplaceAllStringFunc(t.notation, func(place string) string {
		if operand, found := t.operandAt(place); found {
			return spellOperand(operand, factor)
		}
		return "{"
	})
}

// render returns the name of t.
func (t AuxiliaryTerm) render() string {
	hasStructure := slices.ContainsFunc(t.operands, func(t Term) bool { return len(innerOperands(t)) > 1 })
	if t.notation == "" && !hasStructure {
		return t.Spell(argumentName) // the operands are arguments, as in offset(x + z)
	}
	return t.Spell(enclosedName)
}

// enclosedName is argumentName for a factor that stands among operators.
func enclosedName(t Term) string { return spell.Enclosed(argumentName(t)) }

// fitsNotation reports whether t has every operand that its notation refers to,
// and whether that shows all of each group and part that it takes apart. A rewrite can change how many operands those have.
func (t AuxiliaryTerm) fitsNotation() bool {
	for i, operand := range t.operands {
		inner := fmt.Sprintf("{%d.", i)
		if !strings.Contains(t.notation, inner) {
			continue
		}
		for j := range innerOperands(operand) {
			if !strings.Contains(t.notation, inner+strconv.Itoa(j)+"}") {
				return false
			}
		}
	}
	for _, place := range placeholder.FindAllString(t.notation, -1) {
		if _, found := t.operandAt(place); !found && place != "{{" {
			return false
		}
	}
	return true
}

func (t AuxiliaryTerm) spellPlainly(factor func(Term) string) string {
	var arguments []string
	for _, operand := range t.operands {
		arguments = append(arguments, spellOperand(operand, factor))
	}
	for _, constant := range t.constants {
		arguments = append(arguments, spell.Value(constant))
	}
	return t.role + "(" + strings.Join(arguments, ", ") + ")"
}

// operandAt returns the term that a placeholder, {i} or {i.j}, stands for.
func (t AuxiliaryTerm) operandAt(place string) (operand Term, found bool) {
	candidates := t.operands
	for digits := range strings.SplitSeq(strings.Trim(place, "{}"), ".") {
		i, err := strconv.Atoi(digits)
		if err != nil || i >= len(candidates) {
			return nil, false
		}
		operand = candidates[i]
		candidates = innerOperands(operand)
	}
	return operand, true
}

// innerOperands returns the factors of a group or the terms of a part, and
// nothing for any other term.
func innerOperands(t Term) []Term {
	if group, ok := asGroup(t); ok {
		return group.operands
	}
	part, _ := t.(PartTerm)
	return part.operands
}

// spellOperand writes an operand of a non-matrix term, or a term of a part.
func spellOperand(t Term, factor func(Term) string) string {
	if group, ok := asGroup(t); ok {
		return join(group.operands, factor, ":")
	}
	if part, ok := t.(PartTerm); ok {
		return spellTerms(part.operands, factor)
	}
	if present, said := asIntercept(t); said {
		return InterceptTerm{Present: present}.String()
	}
	return join(factorsOf(t), factor, ":")
}

// spellTerms writes the terms of a part.
func spellTerms(terms []Term, factor func(Term) string) string {
	if len(terms) == 0 {
		return "0"
	}
	return join(terms, func(t Term) string { return spellOperand(t, factor) }, " + ")
}
