// Package proptest tests formula code by its properties.
//
// The generators, for use with pgregory.net/rapid, draw tables, terms, formulas
// and codings. The Equate options let go-cmp compare terms, designs and
// matrices. The Check functions run every law that applies to a term, a
// transform, a coding, a piece of syntax or a model of your own.
//
// A suite draws the same cases on every run, and cuts a failing one down before
// it reports it. To test thread counts it changes GOMAXPROCS for a moment, so
// do not call one from a parallel test.
//
// Most cases have under a hundred rows, but the law [Threads] takes one of about
// 32,000. Give [MaxRows] to code whose time or memory grows faster than the rows.
package proptest

// TB is the part of [testing.TB] that the suites use.
type TB interface {
	Helper()
	Errorf(format string, args ...any)
}

// Law names a property. Later versions may add laws, but only ones that a
// correct extension obeys.
type Law string

// The laws. docs/testing.md states each.
const (
	Algebra       Law = "algebra"
	PrintParse    Law = "print then parse"
	Shape         Law = "shape"
	Purity        Law = "purity"
	MissingValues Law = "missing values"
	Chunking      Law = "chunking"
	RowOrder      Law = "row order"
	RowAlone      Law = "row alone"
	Forms         Law = "forms"
	Saving        Law = "saving"
	Threads       Law = "threads"
	FullRank      Law = "full rank and span"
	Invariance    Law = "invariance"
	Parts         Law = "parts"
	Groups        Law = "groups"
	Summaries     Law = "summaries"
	Slopes        Law = "slopes"
	Editing       Law = "editing"
	Roles         Law = "roles"
	Inference     Law = "inference"
)
