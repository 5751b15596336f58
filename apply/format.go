package apply

import (
	"encoding/json"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/codings"
	"github.com/termwise/termwise/term"
)

// These types are the saved format, which docs/saved-format.md describes. A
// change to them needs a new version in package savefile.

type savedDesign struct {
	Convention string         `json:"convention"`
	Promotion  string         `json:"promotion"`
	Factors    []savedFactor  `json:"factors"`
	Response   []savedTerm    `json:"response,omitempty"`
	Predictors []savedTerm    `json:"predictors"` // as written
	Order      []int          `json:"order"`      // of the predictors that make columns
	Warnings   []diag.Warning `json:"warnings,omitempty"`

	ReadOptions frame.ReadOptions `json:"read_options,omitempty"`
	Variables   []savedProfile    `json:"variables,omitempty"`
}

var promotionNames = []string{"never", "full-rank", "always"}

type savedFactor struct {
	Name  string          `json:"name"`
	Value savedExpression `json:"value"`

	Width   int           `json:"width,omitempty"`   // if continuous
	Summary []frame.Value `json:"summary,omitempty"` // mean, variance, min, max

	Levels []frame.Value `json:"levels,omitempty"` // if categorical
	Coding *savedCoding  `json:"coding,omitempty"`

	Groups []savedLabels `json:"groups,omitempty"` // if it is a group
}

// savedLabels is the value of one factor in each group.
type savedLabels struct {
	Name     string        `json:"name"`
	Kind     frame.Kind    `json:"kind"`
	Integers []int64       `json:"integers,omitempty"`
	Text     []string      `json:"text,omitempty"`
	Values   []frame.Value `json:"values,omitempty"` // any others
	Codes    []int32       `json:"codes,omitempty"`  // of a factor column: indexes into the text or the values
}

// savedExpression is one of the kinds of node that Op names.
type savedExpression struct {
	Op    string      `json:"op"`
	Name  string      `json:"name,omitempty"` // of a variable or a callee
	Kind  frame.Kind  `json:"kind,omitempty"`
	Value frame.Value `json:"value,omitzero"`

	// Of a view.
	Label  string         `json:"label,omitempty"`
	Named  bool           `json:"named,omitempty"` // the label is the user's, and not a spelling
	Rows   int            `json:"rows,omitempty"`
	Timed  bool           `json:"timed,omitempty"` // the last argument is the time of a panel
	Coding *codings.Saved `json:"coding,omitempty"`
	Levels []frame.Value  `json:"levels,omitempty"`
	First  frame.Value    `json:"first,omitzero"`

	// Of a call.
	Custom     bool            `json:"custom,omitempty"`     // not built in
	State      json.RawMessage `json:"state,omitempty"`      // of a transform; a custom function's parameters
	Parameters string          `json:"parameters,omitempty"` // of a transform, as its name shows them
	Fields     string          `json:"fields,omitempty"`     // a digest of those that it does not show

	Args []savedExpression `json:"args,omitempty"`
}

const (
	opVariable    = "variable"
	opConstant    = "constant"
	opFunction    = "function"
	opTransform   = "transform"
	opProduct     = "product"
	opShift       = "shift"
	opCategorical = "categorical"
	opGroup       = "group"
)

// savedCoding is a coding by its matrices, so that loading needs no code of the user's.
type savedCoding struct {
	Name    string       `json:"name"`
	Pattern string       `json:"pattern,omitempty"` // "dummy" or "effects", in place of the matrices
	Base    int          `json:"base,omitempty"`
	Reduced *savedMatrix `json:"reduced,omitempty"`
	Full    *savedMatrix `json:"full,omitempty"` // if not an indicator per level
}

type savedMatrix struct {
	Names    []string    `json:"names"`
	Suffixes []string    `json:"suffixes"`
	Columns  [][]int     `json:"columns"` // by level, of its non-zero cells
	Values   [][]float64 `json:"values"`
}

// savedTerm is an intercept, a non-matrix term, or an interaction's subterms.
type savedTerm struct {
	Intercept *bool        `json:"intercept,omitempty"`
	Role      *string      `json:"role,omitempty"`
	Subterms  [][]savedUse `json:"subterms,omitempty"` // for a non-matrix term, one: its operands

	Constants []frame.Value `json:"constants,omitempty"` // of a non-matrix term
	Notation  string        `json:"notation,omitempty"`  // likewise
}

// savedUse is a use of one of the design's factors. As an operand of a
// non-matrix term, it may be a part instead.
type savedUse struct {
	Factor *int       `json:"factor,omitempty"`
	Rank   string     `json:"rank,omitempty"`
	Part   *savedPart `json:"part,omitempty"`
}

type savedPart struct {
	Terms             []savedTerm `json:"terms"`     // as written
	Promotion         string      `json:"promotion"` // a rank
	ImplicitIntercept bool        `json:"implicit_intercept,omitempty"`
	DropIntercept     bool        `json:"drop_intercept,omitempty"`
	Beside            bool        `json:"beside,omitempty"`
}

var rankNames = []string{term.Reduced.String(), term.Full.String(), term.PerLevel.String()}
