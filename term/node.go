package term

import (
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/limits"
)

// node is what a term with operands works out once, when it is made.
type node struct {
	name      string
	key       string
	operands  []Term
	depth     int  // of nesting
	size      int  // as a tree, however much of it is shared
	usersCode bool // whether it may hold code that its key does not fully describe
	origin    diag.Origin
}

func (n node) asNode() node { return n }

// nodeOf returns the node of t, or that of a leaf.
func nodeOf(t Term) node {
	if t, ok := builtin(withoutLearning(t)).(interface{ asNode() node }); ok {
		return t.asNode()
	}
	return node{size: 1}
}

// add appends an operand.
func (n *node) add(operand Term) {
	inner := nodeOf(operand)
	n.operands = append(n.operands, operand)
	n.depth = max(n.depth, inner.depth+1)
	n.size += inner.size
	n.usersCode = n.usersCode || inner.usersCode
}

// newNode makes a node whose identity is its name, its operands and details.
func newNode(name string, operands []Term, details ...string) (node, error) {
	n := node{name: name, size: 1}
	for _, operand := range operands {
		n.add(operand)
		details = append(details, Key(operand))
		if constant, ok := operand.(ConstantTerm); ok {
			details = append(details, constant.String()) // 0 and -1 share a key
		}
	}
	const remedy = "compute part of the expression as a column"
	switch {
	case n.depth > limits.Nesting:
		return n, &limits.Error{What: "levels of nesting", Limit: limits.Nesting, Remedy: remedy}
	case len(name) > limits.FormulaBytes || n.size > limits.FormulaBytes:
		return n, &limits.Error{What: "bytes in one term", Limit: limits.FormulaBytes, Remedy: remedy}
	}
	n.key = digest(append(details, name))
	return n, nil
}
