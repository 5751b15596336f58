package learn

import (
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/internal/tally/moments"
	"github.com/termwise/termwise/term"
)

// scanner does a pass's work on blocks of rows, for one goroutine.
type scanner struct {
	*plan
	machine *eval.Machine
	mask    eval.Mask

	blockMoments []moments.Moments // by summary, of the block at hand
	complete     map[int]bool      // by step: whether its summary shows that the block misses no value
	keptValues   []float64         // of the profiled variable at hand

	args  []term.Block   // of the job at hand
	spare [][]term.Block // by job, for its arguments less their missing rows

	found   []found       // by gathering
	coders  []*eval.Coder // by gathering; coding a row is what adds it to found
	codes   []int32
	settled *eval.Window // whose remaining rows can add no level
}

func (p *plan) blockRows() int { return eval.BlockRows(p.program.Width() + len(p.masked)) }

func (p *plan) newScanner() *scanner {
	rows := p.blockRows()
	s := &scanner{
		plan:    p,
		machine: p.program.NewMachine(rows),
		mask:    eval.NewMask(rows),
		spare:   make([][]term.Block, len(p.jobs)),
		found:   p.newFound(),
		codes:   make([]int32, rows),

		complete:     make(map[int]bool),
		blockMoments: make([]moments.Moments, len(p.summaries)),
	}
	for i, g := range p.gatherings {
		s.coders = append(s.coders, eval.NewCoder(s.found[i].Set, g.labels))
	}
	return s
}

func (s *scanner) scan(out *sums, block eval.Rows) error {
	if err := s.machine.Run(block); err != nil {
		return err
	}
	out.totals.Rows += block.Len()
	for i, summary := range s.summaries {
		s.blockMoments[i] = moments.Moments{}
		s.blockMoments[i].Add(s.machine.Block(summary.step).Numbers[0])
		out.totals.Moments[i].Merge(s.blockMoments[i])
		s.complete[summary.step] = s.blockMoments[i].Count == float64(block.Len())
	}
	for i := range s.jobs {
		if err := s.teach(out, i, block); err != nil {
			return err
		}
	}
	nothingLeftToFind := s.settled == block.Window && len(s.profiled) == 0
	if !s.masking || nothingLeftToFind {
		return nil
	}
	return s.scanKeptRows(&out.totals, block)
}

// scanKeptRows finds the rows in which no factor is missing, and their levels, groups and profiles.
func (s *scanner) scanKeptRows(t *totals, block eval.Rows) error {
	s.mask.Reset(block.Len())
	for _, f := range s.masked {
		s.markMissing(f)
	}
	anyKept := s.mask.Count() < block.Len()
	if s.allRows {
		s.mask.Reset(block.Len())
	}
	s.addToProfiles(t)
	exhausted := true
	for i, coder := range s.coders {
		if s.gatherings[i].profiled != nil && hasTooMany(s.found[i]) {
			continue
		}
		if err := s.gather(coder, block.Window); err != nil {
			return err
		}
		exhausted = exhausted && coder.Exhausted(block.Window)
	}
	if !anyKept {
		s.countMissing(t, block.Len())
		return nil
	}
	t.AnyKept = true
	if exhausted {
		s.settled = block.Window
	}
	return nil
}

func (s *scanner) markMissing(f maskedFactor) {
	for _, step := range f.steps {
		if !s.complete[step] {
			s.mask.MarkBlock(s.machine.Block(step))
		}
	}
	for _, labels := range f.labels {
		s.mask.MarkLabels(labels, s.machine)
	}
}

// gather codes the rows that are not marked, unless they can hold nothing new.
func (s *scanner) gather(coder *eval.Coder, w *eval.Window) error {
	if coder.Exhausted(w) {
		return nil
	}
	for lo, hi := range s.mask.Runs() {
		if err := coder.Code(s.codes[lo:hi], s.machine, lo); err != nil {
			return err
		}
	}
	return nil
}

// countMissing finds the factors to blame, should no block keep a row.
func (s *scanner) countMissing(t *totals, rows int) {
	for _, f := range s.masked {
		s.mask.Reset(rows)
		s.markMissing(f)
		t.addMissing(f.name, s.mask.Count())
	}
}

// teach hands a job's learner the rows in which none of its arguments is missing.
func (s *scanner) teach(out *sums, i int, block eval.Rows) error {
	j := &s.jobs[i]
	s.mask.Reset(block.Len())
	s.args = s.args[:0]
	for _, step := range j.args {
		s.args = append(s.args, *s.machine.Block(step))
		s.mask.MarkBlock(s.machine.Block(step))
	}
	if s.mask.Any() {
		s.dropFromArgs(i)
	}
	rows := s.args[0].Len()
	if rows == 0 {
		return nil
	}
	out.totals.Learned[i] += rows
	err := out.learners[i].Learn(s.args)
	if err == nil {
		return nil
	}
	blamed := eval.Blame(j.call, j.factor, err)
	if blamed.Row > 0 { // counted from 1, among the rows that the learner saw
		blamed.Row = block.First() + s.mask.Original(blamed.Row-1) + 1
	}
	return blamed
}

// dropFromArgs replaces the arguments of job i by copies without the marked rows.
func (s *scanner) dropFromArgs(i int) {
	if s.spare[i] == nil {
		for _, t := range s.jobs[i].types {
			s.spare[i] = append(s.spare[i], eval.NewBlock(t, s.blockRows()))
		}
	}
	for k := range s.args {
		s.mask.KeepRows(&s.spare[i][k], &s.args[k])
		s.args[k] = s.spare[i][k]
	}
}
