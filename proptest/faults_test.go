package proptest_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

// centering subtracts a mean, with the fault that its field names.
type centering struct {
	Fault     string
	Sum, Rows float64
}

func (centering) Name() string                                   { return "centering" }
func (centering) Result(a []term.Type) (term.Type, error)        { return a[0], nil }
func (c centering) NewLearner([]term.Type) (term.Learner, error) { return &c, nil }

// finished counts the learners that have finished, which no sound transform would look at.
var finished atomic.Int64

func (c *centering) Finish() (term.Function, error) {
	if c.Fault == "depends on earlier designs" {
		c.Sum += float64(finished.Add(1))
	}
	return *c, nil
}

func (c centering) KeepsMissing() bool { return c.Fault == "loses rows and denies it" }

func (c centering) Derivative([]bool) (term.Function, error) {
	rate := 1.0
	if c.Fault == "has the wrong slope" {
		rate = 1.001
	}
	return term.FuncN("slope", 2, func(args []float64) float64 { return rate * args[1] }), nil
}

func (centering) Load(state []byte) (term.Function, error) {
	var c centering
	err := json.Unmarshal(state, &c)
	return c, err
}

func (c *centering) Learn(args []term.Block) error {
	if c.Fault == "keeps the last block" {
		c.Sum, c.Rows = 0, 0
	}
	c.Sum += floats.Sum(args[0].Numbers[0])
	c.Rows += float64(args[0].Len())
	return nil
}

func (c *centering) Merge(other term.Learner) error {
	o := other.(*centering)
	if c.Fault == "keeps the last part" {
		c.Sum, c.Rows = 0, 0
	}
	c.Sum += o.Sum
	c.Rows += o.Rows
	return nil
}

func (c centering) Eval(dst term.Block, args []term.Block) error {
	x := args[0].Numbers[0]
	mean := c.Sum / c.Rows
	if c.Fault == "recomputes" {
		mean = stat.Mean(slices.DeleteFunc(slices.Clone(x), math.IsNaN), nil)
	}
	copy(dst.Numbers[0], x)
	floats.AddConst(-mean, dst.Numbers[0])
	if c.Fault == "writes to its argument" {
		clear(x)
	}
	for i, v := range x {
		if math.IsNaN(v) && c.Fault == "fills in" {
			dst.Numbers[0][i] = 0
		}
		if v < mean && c.Fault == "loses rows and denies it" {
			dst.Numbers[0][i] = math.NaN()
		}
	}
	return nil
}

// checkCentering runs one law on the transform with a fault, in the place that within gives it.
func checkCentering(law proptest.Law, fault string, within func(term.Term) term.Term) *report {
	r := new(report)
	proptest.CheckTerm(r, func(x term.Term) term.Term { return within(term.Stateful(centering{Fault: fault}, x)) }, only(law))
	return r
}

func alone(t term.Term) term.Term    { return t }
func inOffset(t term.Term) term.Term { return term.Offset(t) }

func inPart(t term.Term) term.Term {
	return term.Auxiliary("random", traits.Part(t, traits.Statistical{}), term.Group(term.Var("g")))
}

func TestASoundTransformPasses(t *testing.T) {
	for _, within := range []func(term.Term) term.Term{alone, inPart} {
		proptest.CheckTerm(t, func(x term.Term) term.Term { return within(term.Stateful(centering{}, x)) }, proptest.Cases(10))
	}
}

func TestFaultyTransformsAreCaught(t *testing.T) {
	for _, c := range []struct {
		law      proptest.Law
		fault    string
		within   func(term.Term) term.Term
		mostRows int
	}{
		{proptest.RowAlone, "recomputes", alone, 3},
		{proptest.RowAlone, "recomputes", inPart, 3},
		{proptest.Forms, "recomputes", inPart, 5},
		{proptest.Chunking, "keeps the last part", alone, 5},
		{proptest.Chunking, "keeps the last part", inOffset, 5},
		{proptest.Chunking, "keeps the last block", alone, 3},
		{proptest.MissingValues, "fills in", alone, 2},
		{proptest.Purity, "writes to its argument", alone, 2},
		{proptest.Parts, "depends on earlier designs", inPart, 2},
		{proptest.Groups, "loses rows and denies it", inPart, 3},
		{proptest.Summaries, "loses rows and denies it", alone, 3},
		{proptest.Slopes, "has the wrong slope", alone, 3},
		{proptest.Slopes, "has the wrong slope", inPart, 3},
		{proptest.Slopes, "has the wrong slope", inOffset, 3},
	} {
		t.Run(c.fault, func(t *testing.T) { checkCentering(c.law, c.fault, c.within).caught(t, c.law, c.mostRows) })
	}
}

// lastTwoAlike is dummy coding that does not tell the last two levels apart.
type lastTwoAlike struct{}

func (lastTwoAlike) Contrast(levels []frame.Value) (*contrasts.Matrix, error) {
	m, err := contrasts.Dummy{}.Contrast(levels)
	if err != nil || len(levels) < 3 {
		return m, err
	}
	var faulty contrasts.Explicit
	for i := range levels {
		faulty.Rows = append(faulty.Rows, mat.Row(nil, min(i, len(levels)-2), m))
	}
	return faulty.Contrast(levels)
}

func TestFaultyCodingIsCaught(t *testing.T) {
	r := new(report)
	proptest.CheckCoding(r, lastTwoAlike{}, proptest.Levels(3), proptest.Cases(10))
	r.caught(t, proptest.FullRank, 18)
}

// numbered is a term whose string differs each time that it is made.
type numbered struct {
	term.Function
	x      term.Term
	serial int
}

func (n numbered) String() string        { return fmt.Sprint("numbered ", n.serial) }
func (n numbered) Operands() []term.Term { return []term.Term{n.x} }

func TestFaultyTermIsCaught(t *testing.T) {
	r := new(report)
	serial := 0
	proptest.CheckTerm(r, func(x term.Term) term.Term {
		serial++
		return numbered{term.Func("numbered", math.Abs), x, serial}
	}, proptest.Cases(5))
	r.caught(t, proptest.Algebra, 1)
}

// checkBars runs one law on a model whose two bars are written as notation says.
func checkBars(law proptest.Law, notation func(group term.Term) string) *report {
	bar := func(role string) func(left, right term.Term) term.Term {
		return func(left, right term.Term) term.Term {
			return term.Notated(notation(right), term.Auxiliary(role, traits.Part(left, traits.Statistical{}), term.Group(right)))
		}
	}
	env := patsycompat.Env{Model: traits.Grammar{Bar: bar("correlated"), DoubleBar: bar("independent")}}
	r := new(report)
	proptest.CheckSyntax(r, env, "y ~ (x || group)", only(law), proptest.Cases(5))
	return r
}

func TestFaultySyntaxIsCaught(t *testing.T) {
	oneBarForBoth := func(term.Term) string { return "({0} | {1})" }
	checkBars(proptest.PrintParse, oneBarForBoth).caught(t, proptest.PrintParse, 2)

	nameWrittenIn := func(group term.Term) string { return "({0} || " + term.Name(group) + ")" }
	checkBars(proptest.Editing, nameWrittenIn).caught(t, proptest.Editing, 2)
}

func TestASuiteThatWouldRunNoCaseFails(t *testing.T) {
	unclaimed := func(x term.Term) term.Term { return term.Syntax("fe", x) }
	for complaint, suite := range map[string]func(*report){
		"only 0 of 30":          func(r *report) { proptest.CheckTransform(r, transform.Indicators) },
		"means nothing to this": func(r *report) { proptest.CheckTerm(r, unclaimed) },
		"cannot be read":        func(r *report) { proptest.CheckSyntax(r, patsycompat.Env{}, "y ~ (1 | group)") },
		`"clinic"`:              func(r *report) { proptest.CheckSyntax(r, patsycompat.Env{}, "y ~ clinic") },
		"every law":             func(r *report) { proptest.CheckTransform(r, transform.Sqrt, proptest.Skip(allLaws...)) },
	} {
		r := new(report)
		suite(r)
		if len(r.failures) == 0 || !strings.Contains(r.failures[0], complaint) {
			t.Errorf("the report lacks %q: %q", complaint, r.failures)
		}
	}
}
