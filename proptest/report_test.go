package proptest_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/termwise/termwise/proptest"
)

// report stands in for a test, and keeps what a suite says.
type report struct{ failures []string }

func (*report) Helper() {}

func (r *report) Errorf(format string, args ...any) {
	r.failures = append(r.failures, fmt.Sprintf(format, args...))
}

var rowCount = regexp.MustCompile(`(?m)^(\d+) rows:$`)

// caught checks that a law failed, with a counterexample of at most the given rows.
func (r *report) caught(t *testing.T, law proptest.Law, mostRows int) {
	t.Helper()
	for _, failure := range r.failures {
		if !strings.Contains(failure, fmt.Sprintf("%q fails", law)) {
			continue
		}
		rows, _ := strconv.Atoi(rowCount.FindStringSubmatch(failure)[1])
		if rows > mostRows {
			t.Errorf("the counterexample is long:\n%s", failure)
		}
		return
	}
	t.Errorf("the law %q did not fail; the report is %q", law, r.failures)
}

var allLaws = []proptest.Law{
	proptest.Algebra, proptest.PrintParse, proptest.Shape, proptest.Purity, proptest.MissingValues,
	proptest.Chunking, proptest.RowOrder, proptest.RowAlone, proptest.Forms, proptest.Saving,
	proptest.Threads, proptest.FullRank, proptest.Invariance, proptest.Parts, proptest.Groups,
	proptest.Summaries, proptest.Slopes, proptest.Editing, proptest.Roles, proptest.Inference,
}

// only skips every law but one.
func only(law proptest.Law) proptest.Option {
	return proptest.Skip(slices.DeleteFunc(slices.Clone(allLaws), func(other proptest.Law) bool { return other == law })...)
}
