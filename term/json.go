package term

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/codings"
	"github.com/termwise/termwise/internal/file/savefile"
)

// These types are the saved form of a formula, which docs/saved-format.md describes.

type savedFormula struct {
	Convention string         `json:"convention"`
	Response   *savedNode     `json:"response,omitempty"`
	Predictors savedNode      `json:"predictors"`
	Warnings   []diag.Warning `json:"warnings,omitempty"`
}

// savedNode is a term of the kind that Op names.
type savedNode struct {
	Op    string      `json:"op"`
	Name  string      `json:"name,omitempty"` // of a variable, a callee or a role
	Kind  frame.Kind  `json:"kind,omitempty"`
	Value frame.Value `json:"value,omitzero"`
	savedCall
	savedView
	Notation string       `json:"notation,omitempty"`
	Traits   *savedTraits `json:"traits,omitempty"`
	Args     []savedNode  `json:"args,omitempty"`
}

type savedTraits struct {
	ImplicitIntercept bool `json:"implicit_intercept,omitempty"`
	DropIntercept     bool `json:"drop_intercept,omitempty"`
	Promotion         Rank `json:"promotion"`
	Beside            bool `json:"beside,omitempty"`
}

type savedView struct {
	Label  string         `json:"label,omitempty"`
	Named  bool           `json:"named,omitempty"`
	Rows   int            `json:"rows,omitempty"`
	Timed  bool           `json:"timed,omitempty"`
	Coding *codings.Saved `json:"coding,omitempty"`
	Levels []frame.Value  `json:"levels,omitempty"`
	First  frame.Value    `json:"first,omitzero"`
}

// MarshalJSON writes f whole, with its convention and its warnings, in the
// versioned form of a saved design. The zero FormulaTerm is null.
//
// It fails for a formula with a function, a transform or a coding of your own,
// and for one with concrete factors: save the design of those.
func (f FormulaTerm) MarshalJSON() ([]byte, error) {
	if f.predictors == nil {
		return []byte("null"), nil
	}
	if err := Err(f); err != nil {
		return nil, err
	}
	sides, err := saveNodes(f.Operands())
	if err != nil {
		return nil, err
	}
	saved := savedFormula{Convention: f.convention.String(), Predictors: sides[len(sides)-1], Warnings: f.warnings}
	if f.response != nil {
		saved.Response = &sides[0]
	}
	var file bytes.Buffer
	err = savefile.Write(&file, savefile.Formula, saved)
	return file.Bytes(), err
}

// UnmarshalJSON reads what MarshalJSON wrote. The formula is [Equal] to that
// one and gives the same columns. Its calls hold the names and parameters of the
// built-in functions, whose code the first stage supplies.
func (f *FormulaTerm) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	if bytes.HasPrefix(bytes.TrimSpace(data), []byte(`"`)) {
		return errors.New("this is a string, not a saved termwise formula; unmarshal it into a string, and read that with patsycompat.Parse")
	}
	saved, err := savefile.Read[savedFormula](bytes.NewReader(data), savefile.Formula)
	if err != nil {
		return err
	}
	var response Term
	if saved.Response != nil {
		response = saved.Response.load()
	}
	loaded := Formula(response, saved.Predictors.load()).WithWarnings(saved.Warnings...)
	if saved.Convention == Patsy.String() {
		loaded.convention = Patsy
	}
	if saved.Convention != loaded.convention.String() {
		return savefile.Invalid(errors.New("unknown convention"))
	}
	if err := Err(loaded); err != nil {
		return savefile.Invalid(err)
	}
	*f = loaded
	return nil
}

func saveNodes(terms []Term) ([]savedNode, error) {
	saved := make([]savedNode, len(terms))
	for i, t := range terms {
		t = builtin(t)
		if err := saved[i].save(t); err != nil {
			return nil, errorAt(t, err)
		}
		operands := t.Operands()
		if auxiliary, ok := t.(AuxiliaryTerm); ok {
			for _, constant := range auxiliary.constants {
				operands = append(operands, Literal(constant))
			}
		}
		var err error
		saved[i].Args, err = saveNodes(operands)
		if err != nil {
			return nil, err
		}
	}
	return saved, nil
}

// save sets n to t, without its operands.
func (n *savedNode) save(t Term) error {
	switch t := t.(type) {
	case VariableTerm:
		*n = savedNode{Op: "variable", Name: t.field.Name, Kind: t.field.Kind}
	case ConstantTerm:
		*n = savedNode{Op: "constant", Value: t.value}
	case InterceptTerm:
		*n = savedNode{Op: "constant", Value: frame.Int(int64(frame.Bool(t.Present).Float()))}
	case FunctionTerm:
		return n.saveCall(t)
	case ViewTerm:
		return n.saveView(t)
	case GroupTerm:
		n.Op = "group"
	case PartTerm:
		*n = savedNode{Op: "part", Traits: new(savedTraits(t.traits))}
	case AuxiliaryTerm:
		*n = savedNode{Op: "non-matrix", Name: t.role, Notation: t.notation}
	case InteractionTerm:
		n.Op = "&"
	case SumTerm, MatrixTerm:
		n.Op = "+"
	case othersTerm:
		n.Op = "."
	case deferredTerm:
		n.Op = t.operator
	default:
		return errors.New("it has learned from data, which a formula in JSON does not hold; marshal its design")
	}
	return nil
}

func (n *savedNode) saveView(t ViewTerm) error {
	coding, levels, categorical := t.Categorical()
	n.Op = "shift"
	if categorical {
		n.Op = "categorical"
	}
	n.savedView = savedView{Named: t.IsNamed(), Rows: t.shift, Timed: t.timed, Coding: codings.Save(coding), Levels: levels, First: t.first}
	if t.naming != rendered {
		n.Label = t.name
	}
	if n.Coding != nil && n.Coding.Custom {
		return errUsersCode
	}
	return nil
}

// load returns the term that n stands for, which is invalid if n is.
func (n savedNode) load() Term {
	args := make([]Term, len(n.Args))
	for i, arg := range n.Args {
		args[i] = arg.load()
	}
	switch op, count := n.Op, len(args); {
	case op == "variable":
		return Var(n.Name).(VariableTerm).WithKind(n.Kind)
	case op == "constant":
		return Literal(n.Value)
	case op == "function" || op == "transform" || op == "syntax":
		return n.loadCall(args)
	case op == "shift" && (count > 1 || count == 1 && !n.Timed), op == "categorical" && count == 1:
		return n.loadView(args)
	case op == "group":
		return Group(args...)
	case op == "part" && n.Traits != nil:
		return Part(Sum(args...), PartTraits(*n.Traits))
	case op == "non-matrix":
		return Notated(n.Notation, Auxiliary(n.Name, args...))
	case op == ".":
		return Others()
	case op == "+":
		return Sum(args...)
	case op == "&":
		return Interact(args...)
	case op == "*":
		return Cross(args...)
	case op == "-" && count > 0:
		return Remove(args[0], args[1:]...)
	case op == "/" && count == 2:
		return Nest(args[0], args[1])
	case op == "^" && count == 2:
		exponent, _ := n.Args[1].Value.Int()
		return Power(args[0], int(exponent))
	}
	return Invalid(fmt.Errorf("unknown operation %.40q on %d arguments", n.Op, len(args)))
}

func (n savedNode) loadView(args []Term) Term {
	operand := args[0]
	var view Term
	switch {
	case n.Op == "shift":
		by, time := ViewTerm{timed: n.Timed}.splitPanel(args)
		view = ShiftWithin(operand, n.Rows, by, time)
	case n.First.IsMissing():
		view = C(operand, n.Coding.Load(), n.Levels...)
	default:
		view = Relevel(operand, n.First)
	}
	switch {
	case n.Named:
		return Named(n.Label, view)
	case n.Label != "":
		return Spelled(n.Label, view)
	}
	return view
}
