package learn

import (
	"fmt"
	"maps"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/machine/parallel"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
)

// Pass is what one pass has gathered from some of the rows.
type Pass struct {
	*plan
	sums
	found []levelSet // by gathering
}

// sums is the part of a pass that must be merged in a fixed order to come out
// the same on any number of cores.
type sums struct {
	totals   totals
	learners []term.Learner // by job
}

type totals struct {
	Rows    int
	Kept    int               // counted only until it is clear that some rows are, and which levels they have
	Learned []int             // rows, by job
	Moments []moments.Moments // by summary
	Missing map[string]int    // rows by the factor's name, in blocks that kept none
}

func (t *totals) addMissing(factor string, rows int) {
	if t.Missing == nil {
		t.Missing = make(map[string]int)
	}
	t.Missing[factor] += rows
}

// noRows explains a pass that kept no row.
func (t *totals) noRows() error {
	var worst string
	for _, name := range slices.Sorted(maps.Keys(t.Missing)) {
		if t.Missing[name] > t.Missing[worst] {
			worst = name
		}
	}
	return fmt.Errorf("%w: each of the %d rows has a missing value; %q is missing in %d", diag.ErrNoRows, t.Rows, worst, t.Missing[worst])
}

func newPass(p *plan) (*Pass, error) {
	s, err := p.newSums()
	return &Pass{p, s, make([]levelSet, len(p.gatherings))}, err
}

func (p *plan) newSums() (sums, error) {
	learners, err := p.newLearners()
	return sums{totals{Learned: make([]int, len(p.jobs)), Moments: make([]moments.Moments, len(p.summaries))}, learners}, err
}

// ReadsOtherRows reports whether the pass has a lag or a lead, so that its
// rows must all be scanned at once and in order.
func (p *Pass) ReadsOtherRows() bool { return p.program.ReadsOtherRows() }

// Scan takes in the rows of src.
func (p *Pass) Scan(src frame.Source) error {
	var scanners []*scanner
	for w, err := range p.program.Windows(src) {
		if err != nil {
			return err
		}
		for i, g := range p.gatherings {
			if g.field >= 0 {
				p.found[i].declare(w.Columns[g.field])
			}
		}
		segments := w.Segments(eval.SegmentRows)
		workers := parallel.Workers(segments)
		for len(scanners) < workers {
			scanners = append(scanners, p.newScanner())
		}
		err := parallel.Ordered(segments, workers,
			func(worker, i int) (sums, error) { return scanners[worker].scan(w, i) },
			func(_ int, s sums) error { return p.addSums(s) })
		if err != nil {
			return err
		}
	}
	for _, s := range scanners {
		for i := range p.found {
			p.found[i].add(s.levels(i))
		}
	}
	return nil
}

// Merge takes in the same pass over other rows. other is not used again.
func (p *Pass) Merge(other *Pass) error {
	for i := range p.found {
		p.found[i].add(other.found[i].Levels)
		p.found[i].Order.Merge(other.found[i].Order)
	}
	return p.addSums(other.sums)
}

func (p *Pass) addSums(s sums) error {
	p.totals.Rows += s.totals.Rows
	p.totals.Kept += s.totals.Kept
	for name, rows := range s.totals.Missing {
		p.totals.addMissing(name, rows)
	}
	for i, m := range s.totals.Moments {
		p.totals.Moments[i].Merge(m)
	}
	for i, j := range p.jobs {
		p.totals.Learned[i] += s.totals.Learned[i]
		if err := p.learners[i].Merge(s.learners[i]); err != nil {
			return eval.Blame(j.call, j.factor, err)
		}
	}
	return nil
}
