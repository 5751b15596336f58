package learn_test

import (
	"encoding"
	"math"
	"strings"
	"testing"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/learn"
	"github.com/termwise/termwise/internal/testkit/check"
	"github.com/termwise/termwise/patsycompat"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
)

// send moves a state as it would go to another machine.
func send[T encoding.BinaryUnmarshaler](t *testing.T, from encoding.BinaryMarshaler, to T) T {
	t.Helper()
	if err := to.UnmarshalBinary(check.Must(from.MarshalBinary())); err != nil {
		t.Fatal(err)
	}
	return to
}

func succeed(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// learnApart learns from shards of a table as a pipeline does: the learner
// travels between passes, and so does each shard's part of a pass.
func learnApart(t *testing.T, f term.Term, shards []*frame.Frame) *schema.Schema {
	config := learn.Config{Factors: learn.Factors(f)}
	var fields []frame.Field
	for _, column := range shards[0].Columns() {
		fields = append(fields, frame.Field{Name: column.Name(), Kind: column.Kind()})
	}
	learner := learn.New(config, fields)
	for {
		learner = send(t, learner, learn.New(config, fields))
		total := check.Must(learner.NextPass())
		if total == nil {
			return schema.New(check.Must(learner.Concrete())...)
		}
		for _, shard := range shards {
			part := check.Must(learner.NextPass())
			succeed(t, part.Scan(shard))
			succeed(t, total.Merge(send(t, part, check.Must(learner.NextPass()))))
		}
		succeed(t, learner.Advance(total))
	}
}

func TestLearningOnSeveralMachines(t *testing.T) {
	// The moments of x are exact, however its rows are shared.
	data := check.Must(frame.New(
		frame.Floats("x", []float64{1, 3, 4, 8, math.NaN()}),
		frame.Strings("g", []string{"b", "a", "b", "c", "dropped"}),
		frame.Factor("h", []int32{2, 2, 0, 2, 1}, []string{"z", "dropped", "y"}),
		frame.Ints("id", []int64{1<<60 + 1, 5, 1 << 60, 5, 6}),
	))
	shards := []*frame.Frame{data.Slice(4, 5), data.Slice(2, 4), data.Slice(0, 0), data.Slice(0, 2)}
	groups := term.Sum(
		term.Auxiliary("fe", term.Group(term.Var("h"), term.Var("id"), term.Var("g"))),
		term.Auxiliary("fe", term.Group(term.Var("id"))),
	)
	for _, formula := range []string{"x + g + h + bs(center(x), df=4)", "g + C(x > np.mean(standardize(x)))"} {
		f := term.Sum(check.Must(patsycompat.Parse(formula)).Predictors(), groups)
		save := func(sch *schema.Schema) string {
			var saved strings.Builder
			succeed(t, check.Must(apply.Schema(f, sch, nil)).Save(&saved))
			return saved.String()
		}
		if got, want := save(learnApart(t, f, shards)), save(check.Must(schema.Infer(f, data))); got != want {
			t.Errorf("%s:\n got %v\nwant %v", formula, got, want)
		}
	}
}
