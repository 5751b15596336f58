package learn

import (
	"slices"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// scanner does a pass's work on segments of rows, for one goroutine.
type scanner struct {
	*plan
	rows    int // of a block
	machine *eval.Machine
	missing []bool
	spare   [][]term.Block // by job, for its arguments less their missing rows
	args    []term.Block

	coders       []*eval.Coder // of the gatherings, then of maskLabels
	codes        [][]int32
	dictionaries []*eval.Dictionary // by gathering
	inKeptRow    [][]bool           // by gathering and code
	saturated    *eval.Window       // whose remaining rows need no mask
}

func (p *plan) newScanner() *scanner {
	rows := eval.BlockRows(p.program.Width() + len(p.gatherings) + len(p.maskLabels))
	s := &scanner{
		plan: p, rows: rows, machine: p.program.NewMachine(rows), missing: make([]bool, rows),
		spare: make([][]term.Block, len(p.jobs)), inKeptRow: make([][]bool, len(p.gatherings)),
	}
	for _, g := range p.gatherings {
		dictionary := eval.NewGrowingDictionary()
		s.dictionaries, s.coders = append(s.dictionaries, dictionary), append(s.coders, eval.NewCoder(g.labels, dictionary))
	}
	none := eval.NewDictionary(nil)
	for _, labels := range p.maskLabels {
		s.coders = append(s.coders, eval.NewCoder(labels, none))
	}
	for range s.coders {
		s.codes = append(s.codes, make([]int32, rows))
	}
	return s
}

func (s *scanner) scan(w *eval.Window, segment int) (sums, error) {
	out, err := s.newSums()
	start, end := w.Segment(segment, eval.SegmentRows)
	for lo := start; lo < end && err == nil; lo += s.rows {
		err = s.scanBlock(&out, w, lo, min(lo+s.rows, end))
	}
	return out, err
}

func (s *scanner) scanBlock(out *sums, w *eval.Window, lo, hi int) error {
	if err := s.machine.Run(w, lo, hi); err != nil {
		return err
	}
	out.totals.Rows += hi - lo
	for i, summary := range s.summaries {
		out.totals.Moments[i].Add(s.machine.Block(summary.step).Numbers[0])
	}
	for i := range s.jobs {
		if err := s.teach(out, i, w.Start+lo, hi-lo); err != nil {
			return err
		}
	}
	if !s.masking || s.saturated == w {
		return nil
	}
	missing, gaps := s.missing[:hi-lo], false
	clear(missing)
	for _, step := range s.maskSteps {
		gaps = eval.MarkMissing(missing, s.machine.Block(step)) || gaps
	}
	for i, coder := range s.coders {
		codes := s.codes[i][:hi-lo]
		if err := coder.Code(codes, s.machine, w, lo); err != nil {
			return err
		}
		gaps = eval.MarkMissingCodes(missing, codes) || gaps
	}
	kept := hi - lo
	if gaps {
		kept -= count(missing, true)
	}
	for i := range s.gatherings {
		s.noteLevels(i, missing)
	}
	if out.totals.Kept += kept; kept == 0 {
		s.countMissing(&out.totals, hi-lo)
	} else if s.hasAllLevels(w) {
		s.saturated = w
	}
	return nil
}

// hasAllLevels reports whether every level that w declares has been in a kept
// row, so that its other rows can add none.
func (s *scanner) hasAllLevels(w *eval.Window) bool {
	for i, g := range s.gatherings {
		if g.field < 0 {
			return false
		}
		_, levels := w.Columns[g.field].Codes()
		unkept := func(level string) bool {
			code, known := s.dictionaries[i].Lookup(frame.Text(level))
			return !known || !s.inKeptRow[i][code]
		}
		if levels == nil || len(levels) > min(len(s.inKeptRow[i]), s.rows) || slices.ContainsFunc(levels, unkept) {
			return false
		}
	}
	return len(s.maskLabels) == 0
}

func count[T comparable](values []T, wanted T) (n int) {
	for _, v := range values {
		if v == wanted {
			n++
		}
	}
	return n
}

// countMissing finds the factors to blame, should no block keep a row.
func (s *scanner) countMissing(t *totals, rows int) {
	byFactor := make(map[string]int) // a factor can have several steps
	for i, step := range s.maskSteps {
		clear(s.missing)
		eval.MarkMissing(s.missing[:rows], s.machine.Block(step))
		name := term.Name(s.masked[i])
		byFactor[name] = max(byFactor[name], count(s.missing, true))
	}
	for i, coder := range s.coders {
		byFactor[term.Name(coder.Factor())] = count(s.codes[i][:rows], eval.Missing)
	}
	for name, rows := range byFactor {
		t.addMissing(name, rows)
	}
}

// teach hands a job's learner the rows in which none of its arguments is missing.
func (s *scanner) teach(out *sums, i, firstRow, rows int) error {
	j := &s.jobs[i]
	missing, gaps := s.missing[:rows], false
	clear(missing)
	s.args = s.args[:0]
	for _, step := range j.args {
		s.args = append(s.args, *s.machine.Block(step))
		gaps = eval.MarkMissing(missing, s.machine.Block(step)) || gaps
	}
	for k := 0; gaps && k < len(s.args); k++ {
		if k == len(s.spare[i]) {
			s.spare[i] = append(s.spare[i], eval.NewBlock(j.types[k], s.rows))
		}
		eval.KeepRows(&s.spare[i][k], &s.args[k], missing)
		s.args[k] = s.spare[i][k]
	}
	if s.args[0].Len() == 0 {
		return nil
	}
	out.totals.Learned[i] += s.args[0].Len()
	err := out.learners[i].Learn(s.args)
	if err == nil {
		return nil
	}
	blamed := eval.Blame(j.call, j.factor, err)
	if blamed.Row > 0 {
		for row := 0; row < blamed.Row && row < rows; row++ {
			if missing[row] { // which the learner did not see
				blamed.Row++
			}
		}
		blamed.Row += firstRow
	}
	return blamed
}

func (s *scanner) noteLevels(i int, dropped []bool) {
	kept := s.inKeptRow[i]
	kept = append(kept, make([]bool, len(s.dictionaries[i].Levels())-len(kept))...)
	s.inKeptRow[i] = kept
	if len(kept) <= len(dropped) && !slices.Contains(kept, false) {
		return
	}
	for row, code := range s.codes[i][:len(dropped)] {
		if code >= 0 && (s.allRows || !dropped[row]) {
			kept[code] = true
		}
	}
}

// levels returns the levels of a gathering that were in kept rows.
func (s *scanner) levels(i int) []frame.Value {
	levels := make([]frame.Value, 0, len(s.inKeptRow[i]))
	for code, kept := range s.inKeptRow[i] {
		if kept {
			levels = append(levels, s.dictionaries[i].Levels()[code])
		}
	}
	return levels
}
