package beamfit

// These tests hold the package to what any runner may do.

import (
	"bytes"
	"errors"
	"reflect"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/coder"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window/trigger"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/typex"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/testing/teststream"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/patsycompat"
)

// A runner may decode whatever has Beam's row coder, and it takes the schema's
// word that a slice is never null.
func TestOnlyTheUsersRowsHaveTheRowCoder(t *testing.T) {
	p := newPipeline()
	must(OLS(p.s, "Y ~ X", p.rows(visits())))
	for _, node := range p.nodes(t) {
		if node.Coder.Kind == coder.Row && node.Type().Type() != reflect.TypeFor[visit]() {
			t.Errorf("%v has the row coder", node.Type())
		}
	}
}

func TestCodedHasNoNulls(t *testing.T) {
	for _, formula := range []string{"X", "Y ~ 0"} {
		design := savedDesign(formula, must(frame.New(frame.Floats("X", []float64{1}), frame.Floats("Y", []float64{2}))))
		p := newPipeline()
		out := p.keep(must(Code(p.s, beam.Create(p.s, design), beam.Create(p.s, visit{ID: 7}))))
		p.run(t)

		var row bytes.Buffer
		if err := beam.NewElementEncoder(reflect.TypeFor[Coded]()).Encode(out.coded[7], &row); err != nil {
			t.Fatal(err)
		}
		// A row starts with its number of fields, and then the length of its bitmap of nulls.
		if row.Bytes()[1] != 0 {
			t.Errorf("%s: %#v is encoded with a null", formula, out.coded[7])
		}
	}
}

func init() { register.Function2x0(emitShard) }

func emitShard(k int64, emit func(visit)) {
	for _, v := range visits()[k] {
		emit(v)
	}
}

// The shards arrive one after another, under a trigger that fires for each.
func TestTriggerIsIgnored(t *testing.T) {
	const (
		formula = "G + center(X)"
		shards  = 3
	)
	stream := teststream.NewConfig()
	for k := range int64(shards) {
		if err := errors.Join(stream.AddElements(1000*k, k), stream.AdvanceWatermark(1000*k+1)); err != nil {
			t.Fatal(err)
		}
	}
	p := newPrismPipeline()
	rows := beam.ParDo(p.s, emitShard, teststream.Create(p.s, stream))
	eager := beam.Trigger(trigger.Repeat(trigger.AfterCount(1)))
	rows = beam.WindowInto(p.s, window.NewGlobalWindows(), rows, eager, beam.PanesDiscard())
	out := p.keep(must(Learn(p.s, formula, rows)))

	for _, node := range p.nodes(t) {
		_, waits := node.WindowingStrategy().Trigger.(trigger.DefaultTrigger)
		if typex.IsCoGBK(node.Type()) && !waits {
			t.Errorf("%v is grouped under the trigger %v", node.Type(), node.WindowingStrategy().Trigger)
		}
	}
	p.run(t)
	checkSameDesign(t, out.design(t), must(patsycompat.IncrDBuilder(formula, tableOfVisits(visits()[:shards]...))))
}

func (p pipeline) nodes(t *testing.T) []*graph.Node {
	t.Helper()
	_, nodes, err := p.Build()
	if err != nil {
		t.Fatal(err)
	}
	return nodes
}
