package proptest_test

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
	"github.com/termwise/termwise/proptest"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
)

// report stands in for a test, and keeps what a suite says.
type report struct{ failures []string }

func (*report) Helper() {}
func (r *report) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}

// caught checks that a law failed, with a counterexample of at most the given rows.
func (r *report) caught(t *testing.T, law proptest.Law, mostRows int) {
	t.Helper()
	for _, failure := range r.failures {
		if match := regexp.MustCompile(`(?m)^(\d+) rows:$`).FindStringSubmatch(failure); match != nil && strings.Contains(failure, fmt.Sprintf("%q fails", law)) {
			if rows, _ := strconv.Atoi(match[1]); rows > mostRows {
				t.Errorf("the counterexample is long:\n%s", failure)
			}
			return
		}
	}
	t.Errorf("the law %q did not fail; the report is %q", law, r.failures)
}

// centering subtracts a mean, with the fault that its field names.
type centering struct {
	Fault     string
	Sum, Rows float64
}

func (centering) Name() string                                   { return "centering" }
func (centering) Result(a []term.Type) (term.Type, error)        { return a[0], nil }
func (c centering) NewLearner([]term.Type) (term.Learner, error) { return &c, nil }
func (c *centering) Finish() (term.Function, error)              { return *c, nil }

func (centering) Load(state []byte) (term.Function, error) {
	var c centering
	err := json.Unmarshal(state, &c)
	return c, err
}

func (c *centering) Learn(args []term.Block) error {
	if c.Fault == "keeps the last block" {
		c.Sum, c.Rows = 0, 0
	}
	c.Sum, c.Rows = c.Sum+floats.Sum(args[0].Numbers[0]), c.Rows+float64(args[0].Len())
	return nil
}

func (c *centering) Merge(other term.Learner) error {
	o := other.(*centering)
	if c.Fault == "keeps the last part" {
		c.Sum, c.Rows = 0, 0
	}
	c.Sum, c.Rows = c.Sum+o.Sum, c.Rows+o.Rows
	return nil
}

func (c centering) Eval(dst term.Block, args []term.Block) error {
	x, mean := args[0].Numbers[0], c.Sum/c.Rows
	if c.Fault == "recomputes" {
		mean = stat.Mean(slices.DeleteFunc(slices.Clone(x), math.IsNaN), nil)
	}
	copy(dst.Numbers[0], x)
	if floats.AddConst(-mean, dst.Numbers[0]); c.Fault == "writes to its argument" {
		clear(x)
	}
	for i, v := range x {
		if math.IsNaN(v) && c.Fault == "fills in" {
			dst.Numbers[0][i] = 0
		}
	}
	return nil
}

func checkCentering(fault string) *report {
	r := new(report)
	proptest.CheckTransform(r, func(x term.Term) term.Term { return term.Stateful(centering{Fault: fault}, x) }, proptest.Skip(proptest.Threads))
	return r
}

func TestFaultyTransformsAreCaught(t *testing.T) {
	if r := checkCentering(""); r.failures != nil {
		t.Errorf("the sound transform fails: %s", r.failures)
	}
	checkCentering("recomputes").caught(t, proptest.RowAlone, 3)
	checkCentering("keeps the last part").caught(t, proptest.Chunking, 5)
	checkCentering("keeps the last block").caught(t, proptest.Chunking, 3)
	checkCentering("fills in").caught(t, proptest.MissingValues, 2)
	checkCentering("writes to its argument").caught(t, proptest.Purity, 2)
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
	r, serial := new(report), 0
	proptest.CheckTerm(r, func(x term.Term) term.Term {
		serial++
		return numbered{term.Func("numbered", math.Abs), x, serial}
	}, proptest.Cases(5))
	r.caught(t, proptest.Algebra, 1)
}

// firstRow takes the first response for the coefficient of every column.
type firstRow struct{}

func (firstRow) Estimate(x *modelcols.Matrix, y []float64) (fit.Estimate, error) {
	return fit.Estimate{Coef: slices.Repeat(y[:1], len(x.Names()))}, nil
}

func TestFaultyEstimatorIsCaught(t *testing.T) {
	r := new(report)
	proptest.CheckEstimator(r, func(f term.FormulaTerm, data frame.Source) (*fit.Model, error) { return fit.With(firstRow{}, f, data) }, proptest.Cases(10))
	r.caught(t, proptest.RowOrder, 5)
	r.caught(t, proptest.Invariance, 72)
}

func TestASuiteDoesNotPassWhenEveryCaseIsRefused(t *testing.T) {
	r := new(report)
	proptest.CheckTransform(r, transform.Indicators)
	if len(r.failures) == 0 || !strings.Contains(r.failures[0], "only 0 of 30") {
		t.Errorf("the report is %q", r.failures)
	}
}
