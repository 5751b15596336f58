package beamfit

import (
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
)

// insert checks the job and adds it to a pipeline. The rows are those of all
// the shards, which are of one type and never share a bundle.
func (j job) insert(s beam.Scope, name string, shards ...beam.PCollection) (result beam.PCollection, err error) {
	if j.Fields, err = fieldsOf(s, shards[0]); err != nil {
		return result, err
	}
	p, err := j.parse()
	if err != nil {
		return result, err
	}
	// A dry run finds arguments of the wrong kind, and learners that cannot travel.
	first, err := p.resumeLearning(progress{})
	if err != nil {
		return result, err
	}
	if _, err := first.encode(); err != nil {
		return result, err
	}

	s = s.Scope(name)
	batches := make([]beam.PCollection, len(shards))
	for i, rows := range shards {
		batches[i] = beam.ParDo(s, &packFn{Columns: p.columns}, rows)
	}
	return j.unroll(s, p.mostPasses(), batches), nil
}

// unroll chains a stage for each pass. The progress is one element that goes
// from stage to stage. The stage that finishes the job emits the result in its
// place, so those after it find no progress, and do nothing.
func (j job) unroll(s beam.Scope, passes int, batches []beam.PCollection) beam.PCollection {
	current := beam.Create(s, progress{})
	results := make([]beam.PCollection, passes)
	for k := range passes {
		s := s.Scope(fmt.Sprintf("pass %d", k+1))
		partials := make([]beam.PCollection, len(batches))
		for i := range batches {
			if k > 0 && k%passesPerGate == 0 && passes-k > passesPerGate {
				batches[i] = beam.ParDo(s, new(gateFn), batches[i], beam.SideInput{Input: current})
			}
			partials[i] = beam.ParDo(s, &scanFn{Job: j, Pass: k + 1}, batches[i], beam.SideInput{Input: current})
		}
		merged := beam.Combine(s, &mergeFn{Job: j}, beam.Flatten(s, partials...))
		current, results[k] = beam.ParDo2(s, &advanceFn{Job: j, Last: k == passes-1}, current, beam.SideInput{Input: merged})
	}
	return beam.Flatten(s, results...)
}
