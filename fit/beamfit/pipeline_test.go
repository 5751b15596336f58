package beamfit

import (
	"bytes"
	"flag"
	"reflect"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	//lint:ignore SA1019 It is quick and opens no port, and Prism still has tests of its own.
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/direct"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit"
)

func init() {
	registerByReflection[keepFn]()
	registerByReflection[keepCodedFn]()
}

var allOnPrism = flag.Bool("prism", false, "run every pipeline on Prism")

// pipeline is run in this process, so its workers can hand their output straight back.
type pipeline struct {
	*beam.Pipeline
	s       beam.Scope
	onPrism bool
}

// newPipeline returns one for the direct runner, which encodes neither elements nor DoFns.
func newPipeline() pipeline {
	p, s := beam.NewPipelineWithRoot()
	return pipeline{Pipeline: p, s: s, onPrism: *allOnPrism}
}

// newPrismPipeline returns one that is run as a cluster would run it, but far more slowly.
func newPrismPipeline() pipeline {
	p := newPipeline()
	p.onPrism = true
	return p
}

// create returns a PCollection of each shard.
func create[T any](p pipeline, shards ...[]T) []beam.PCollection {
	collections := make([]beam.PCollection, len(shards))
	for i, rows := range shards {
		collections[i] = beam.CreateList(p.s, rows)
	}
	return collections
}

func (p pipeline) rows(shards [][]visit) beam.PCollection {
	return beam.Flatten(p.s, create(p, shards...)...)
}

// keepApart inserts a job that has a bundle for each shard, and keeps its result.
// Both runners would give a stage all of one PCollection as one bundle.
func (p pipeline) keepApart(j job, shards []beam.PCollection) *sink {
	return p.keep(must(j.insert(p.s, "job", shards...)))
}

func (p pipeline) try(t *testing.T) (beam.PipelineResult, error) {
	t.Helper()
	if !p.onPrism {
		return direct.Execute(t.Context(), p.Pipeline)
	}
	needPrism(t)
	defer silenceLogs() // Prism's workers leave their own loggers behind
	return prism.Execute(t.Context(), p.Pipeline)
}

func (p pipeline) run(t *testing.T) beam.PipelineResult {
	t.Helper()
	result, err := p.try(t)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// sink holds the elements of a PCollection.
type sink struct {
	mu    sync.Mutex
	saved [][]byte
	coded map[int]Coded // by ID
}

var (
	sinks    sync.Map // by number
	lastSink atomic.Int64
)

func withSink(number int64, use func(*sink)) {
	found, _ := sinks.Load(number)
	s := found.(*sink)
	s.mu.Lock()
	defer s.mu.Unlock()
	use(s)
}

type keepFn struct{ Sink int64 }

func (fn *keepFn) ProcessElement(saved []byte) {
	withSink(fn.Sink, func(s *sink) { s.saved = append(s.saved, saved) })
}

type keepCodedFn struct{ Sink int64 }

func (fn *keepCodedFn) ProcessElement(row beam.T, coded Coded) {
	id := reflect.ValueOf(row).FieldByName("ID").Int()
	withSink(fn.Sink, func(s *sink) { s.coded[int(id)] = coded })
}

// keep returns the sink that a run fills with saved bytes or with coded rows.
func (p pipeline) keep(c beam.PCollection) *sink {
	s := &sink{coded: make(map[int]Coded)}
	number := lastSink.Add(1)
	sinks.Store(number, s)
	if c.Type().Type() == reflect.TypeFor[[]byte]() {
		beam.ParDo0(p.s, &keepFn{number}, c)
	} else {
		beam.ParDo0(p.s, &keepCodedFn{number}, c)
	}
	return s
}

func (s *sink) only(t *testing.T) []byte {
	t.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.saved) != 1 {
		t.Fatalf("the PCollection has %d elements, want 1", len(s.saved))
	}
	return s.saved[0]
}

func (s *sink) design(t *testing.T) *apply.Design {
	t.Helper()
	return must(apply.Load(bytes.NewReader(s.only(t))))
}

func (s *sink) model(t *testing.T, opts ...fit.LoadOption) *fit.Regression {
	t.Helper()
	return must(fit.LoadRegression(bytes.NewReader(s.only(t)), opts...))
}

// counted returns the total of a counter in each pass that did any work.
func counted(result beam.PipelineResult, counter string) map[string]int64 {
	totals := make(map[string]int64)
	for _, c := range result.Metrics().AllMetrics().Counters() {
		if pass, found := strings.CutPrefix(c.Name(), counter+" in "); found && c.Namespace() == "beamfit" {
			totals[pass] += c.Result()
		}
	}
	return totals
}
