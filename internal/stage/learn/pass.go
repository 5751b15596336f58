package learn

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
)

// Pass is what one pass has gathered from some of the rows.
type Pass struct {
	*plan
	sums
	found []found // by gathering
}

// sums is the part of a pass that must be merged in a fixed order to come out
// the same on any number of cores.
type sums struct {
	totals   totals
	learners []term.Learner // by job
}

type totals struct {
	Rows        int
	AnyKept     bool
	Learned     []int             // rows, by job
	Moments     []moments.Moments // by summary
	KeptMoments []moments.Moments // by profiled variable
	Missing     map[string]int    // rows by the factor's name, in blocks that kept none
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
	empty, err := p.newSums()
	if err != nil {
		return nil, err
	}
	return &Pass{plan: p, sums: *empty, found: p.newFound()}, nil
}

func (p *plan) newSums() (*sums, error) {
	learners, err := p.newLearners()
	empty := totals{
		Learned:     make([]int, len(p.jobs)),
		Moments:     make([]moments.Moments, len(p.summaries)),
		KeptMoments: make([]moments.Moments, len(p.profiled)),
	}
	return &sums{totals: empty, learners: learners}, err
}

func (p *plan) newFound() []found {
	all := make([]found, len(p.gatherings))
	for i, g := range p.gatherings {
		all[i] = newFound(g)
	}
	return all
}

// ReadsOtherRows reports whether the pass has a lag or a lead, so that its
// rows must all be scanned at once and in order.
func (p *Pass) ReadsOtherRows() bool { return p.program.ReadsOtherRows() }

// Scan takes in the rows of src.
func (p *Pass) Scan(src frame.Source) error {
	driver := eval.Driver[*scanner, *sums]{
		BlockRows: p.blockRows(),
		NewWorker: p.newScanner,
		Start:     func(eval.Rows) (*sums, error) { return p.newSums() },
		Add:       (*scanner).scan,
		Collect:   p.addSums,
	}
	if err := driver.Run(p.noteOrders(p.program.Windows(src))); err != nil {
		return err
	}
	for _, s := range driver.Workers() {
		p.addFound(s.found)
	}
	return nil
}

// noteOrders passes the windows on, and notes the order of levels that each
// declares. It refuses a column of typed times as a bare factor.
func (p *Pass) noteOrders(windows iter.Seq2[eval.Rows, error]) iter.Seq2[eval.Rows, error] {
	return func(yield func(eval.Rows, error) bool) {
		for rows, err := range windows {
			if err == nil {
				err = p.noteOrder(rows.Window)
			}
			if !yield(rows, err) {
				return
			}
		}
	}
}

var errBareTimes = errors.New("it holds times, which are neither numbers nor levels; use date, year, month, weekday or hour, or write C(...) for a level each")

func (p *Pass) noteOrder(w *eval.Window) error {
	for i, g := range p.gatherings {
		for variable, labels := range g.labels {
			column, ok := labels.Origin(w)
			if !ok {
				continue
			}
			if g.bare && column.IsTime() {
				return eval.Blame(g.sources[0], g.sources[0], errBareTimes)
			}
			p.found[i].declare(variable, column)
		}
	}
	return nil
}

// Merge takes in the same pass over other rows. other is not used again.
func (p *Pass) Merge(other *Pass) error {
	p.addFound(other.found)
	return p.addSums(&other.sums)
}

func (p *Pass) addFound(more []found) {
	for i, f := range p.found {
		f.merge(more[i])
	}
}

func (p *Pass) addSums(s *sums) error {
	p.totals.Rows += s.totals.Rows
	p.totals.AnyKept = p.totals.AnyKept || s.totals.AnyKept
	for name, rows := range s.totals.Missing {
		p.totals.addMissing(name, rows)
	}
	for i, m := range s.totals.Moments {
		p.totals.Moments[i].Merge(m)
	}
	for i, m := range s.totals.KeptMoments {
		p.totals.KeptMoments[i].Merge(m)
	}
	for i, j := range p.jobs {
		p.totals.Learned[i] += s.totals.Learned[i]
		if err := p.learners[i].Merge(s.learners[i]); err != nil {
			return eval.Blame(j.call, j.factor, err)
		}
	}
	return nil
}
