package beamfit

import (
	"fmt"
	"reflect"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/core/graph/window"
)

// registerByReflection registers a DoFn that is called once a batch or less.
// Package register would make its calls faster, but is very slow to compile.
func registerByReflection[DoFn any]() { beam.RegisterType(reflect.TypeFor[DoFn]()) }

// insert checks the job and adds it to a pipeline. The rows are those of all
// the shards, which are of one type and never share a bundle.
func (j job) insert(s beam.Scope, name string, shards ...beam.PCollection) (beam.PCollection, error) {
	columns, err := columnsOf(s, shards[0])
	if err != nil {
		return beam.PCollection{}, err
	}
	j.Columns = columns.names
	p, err := j.parse()
	if err != nil {
		return beam.PCollection{}, err
	}
	if err := p.rehearse(columns.declared); err != nil {
		return beam.PCollection{}, err
	}

	s = s.Scope(name)
	batches := make([]beam.PCollection, len(shards))
	surveys := make([]beam.PCollection, len(shards))
	for i, rows := range shards {
		// This drops any trigger, under which a Combine could fire with only some of the rows.
		rows = beam.WindowInto(s, window.NewGlobalWindows(), rows)
		batches[i], surveys[i] = beam.ParDo2(s, &packFn{Columns: p.used}, rows)
	}
	surveyed := beam.Combine(s, mergeSurveys, beam.Flatten(s, surveys...))
	start := beam.ParDo(s, &startFn{Declared: columns.declared}, beam.Impulse(s), beam.SideInput{Input: surveyed})
	return j.unroll(s, p.mostPasses(), start, batches), nil
}

// unroll chains a stage for each pass. The progress is one element that goes
// from stage to stage. The stage that finishes the job emits the result in its
// place, so those after it find no progress, and do nothing.
func (j job) unroll(s beam.Scope, passes int, start beam.PCollection, batches []beam.PCollection) beam.PCollection {
	whole := start
	forScans := start
	results := make([]beam.PCollection, passes)
	for k := range passes {
		s := s.Scope(fmt.Sprintf("pass %d", k+1))
		current := beam.SideInput{Input: forScans}
		partials := make([]beam.PCollection, len(batches))
		for i := range batches {
			if hasGate(k, passes) {
				batches[i] = beam.ParDo(s, new(gateFn), batches[i], current)
			}
			partials[i] = beam.ParDo(s, &scanFn{Job: j, Pass: k + 1}, batches[i], current)
		}
		merged := beam.Combine(s, &mergeFn{Job: j}, beam.Flatten(s, partials...))
		advance := &advanceFn{Job: j, Last: k == passes-1}
		whole, forScans, results[k] = beam.ParDo3(s, advance, whole, beam.SideInput{Input: merged})
	}
	return beam.Flatten(s, results...)
}
