package beamfit

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/frame"
)

func init() {
	Register[visit]()
	register.DoFn1x0[[]byte]((*keepFn)(nil))
	register.DoFn2x0[visit, Coded]((*keepCodedFn)(nil))
}

type visit struct {
	ID     int
	Y      float64
	Won    bool
	Count  int
	X      float64 // NaN is missing
	Z      *float64
	G      string
	H      *string
	Weight float64
	Times  int
	Town   int
}

const shardCount, shardRows = 8, 150

// visits returns shards whose X lie in ranges of their own. G has a level
// "only-k" in shard k alone, and a level "dropped" only in an incomplete row.
// The last shard has no complete row.
func visits() [][]visit {
	random := rand.New(rand.NewPCG(3, 4))
	shards := make([][]visit, shardCount)
	for k := range shards {
		for i := range shardRows {
			g, z := random.IntN(4), random.NormFloat64()
			v := visit{
				ID: k*shardRows + i, X: 1 + float64(k) + random.Float64(), Z: &z,
				G: []string{"a", "b", "c", "only-" + strconv.Itoa(k)}[g], H: new([]string{"u", "v"}[random.IntN(2)]),
				Weight: 0.5 + random.Float64(), Times: 1 + random.IntN(3), Town: random.IntN(40),
			}
			linear := math.Sin(v.X) + 0.5*z + 0.2*float64(g)
			v.Y, v.Won = linear+random.NormFloat64(), random.Float64() < 1/(1+math.Exp(-linear))
			v.Count = int(random.ExpFloat64() * math.Exp(linear))
			switch {
			case k == shardCount-1 || i%31 == 0:
				v.Z = nil
			case i%37 == 0:
				v.X = math.NaN()
			case i%41 == 0:
				v.H = nil
			}
			shards[k] = append(shards[k], v)
		}
	}
	shards[0][0].G = "dropped"
	return shards
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func tableOfVisits(shards ...[]visit) *frame.Frame {
	return must(frame.FromStructs(slices.Concat(shards...)))
}

// pipeline runs on Prism. Its workers share this process, so they can hand
// their output straight back.
type pipeline struct {
	*beam.Pipeline
	s beam.Scope
}

func newPipeline() pipeline {
	p, s := beam.NewPipelineWithRoot()
	return pipeline{p, s}
}

func (p pipeline) shards(shards [][]visit) []beam.PCollection {
	collections := make([]beam.PCollection, len(shards))
	for i, rows := range shards {
		collections[i] = beam.CreateList(p.s, rows)
	}
	return collections
}

func (p pipeline) rows(shards [][]visit) beam.PCollection {
	return beam.Flatten(p.s, p.shards(shards)...)
}

func (p pipeline) try(t *testing.T) (beam.PipelineResult, error) {
	t.Helper()
	needPrism(t)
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

func (fn *keepCodedFn) ProcessElement(v visit, coded Coded) {
	withSink(fn.Sink, func(s *sink) { s.coded[v.ID] = coded })
}

func (p pipeline) keep(c beam.PCollection) *sink {
	s, number := &sink{coded: make(map[int]Coded)}, lastSink.Add(1)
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

func checkClose(t *testing.T, what string, got, want []float64) {
	t.Helper()
	near := func(a, b float64) bool {
		return math.Abs(a-b) <= 1e-9*max(math.Abs(b), 1e-3) || math.IsNaN(a) && math.IsNaN(b)
	}
	if !slices.EqualFunc(got, want, near) {
		t.Errorf("%s:\n got %v\nwant %v", what, got, want)
	}
}

func checkSameFit(t *testing.T, got, want *fit.Regression) {
	t.Helper()
	if !slices.Equal(got.Names(), want.Names()) {
		t.Fatalf("names:\n got %q\nwant %q", got.Names(), want.Names())
	}
	if !slices.Equal(got.Warnings(), want.Warnings()) || got.Converged() != want.Converged() {
		t.Errorf("converged %t with warnings %v, want %t with %v", got.Converged(), got.Warnings(), want.Converged(), want.Warnings())
	}
	summary := func(r *fit.Regression) []float64 {
		return []float64{r.Observations(), float64(r.Dropped()), float64(r.Iterations()), r.Deviance(), r.LogLikelihood(), r.NullDeviance(), r.Theta()}
	}
	checkClose(t, "coefficients", got.Coef(), want.Coef())
	checkClose(t, "standard errors", got.StdErr(), want.StdErr())
	checkClose(t, "observations, dropped, iterations, deviance, log-likelihood, null deviance, theta", summary(got), summary(want))
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}
