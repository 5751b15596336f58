package modelcols

import (
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// block holds the factors' values in the kept rows of one block, for one goroutine.
type block struct {
	plan    *plan
	room    int // the most rows that it can hold
	machine *eval.Machine
	coders  []*eval.Coder // by factor
	spare   []term.Block  // by factor, for its values less the dropped rows
	fillers map[*matrixPlan]*filler

	rows       int
	values     []Values // by factor
	missing    []bool   // by row, before any is dropped
	incomplete bool     // whether a kept row has a missing value
}

func (p *plan) newBlock(room int) *block {
	b := &block{
		plan: p, room: room, machine: p.program.NewMachine(room), missing: make([]bool, room),
		coders: make([]*eval.Coder, len(p.factors)), spare: make([]term.Block, len(p.factors)),
		values: make([]Values, len(p.factors)), fillers: make(map[*matrixPlan]*filler),
	}
	for i, f := range p.factors {
		if f.dictionary != nil {
			b.coders[i], b.values[i].Codes = eval.NewCoder(f.labels, f.dictionary), make([]int32, room)
		}
	}
	return b
}

// load evaluates rows [lo, hi) of w, and appends the table's numbers for those
// that it drops.
func (b *block) load(w *eval.Window, lo, hi int, dropped []int) ([]int, error) {
	if err := b.machine.Run(w, lo, hi); err != nil {
		return nil, err
	}
	b.rows, b.missing, b.incomplete = hi-lo, b.missing[:hi-lo], false
	clear(b.missing)
	gaps := false
	for i, coder := range b.coders {
		v := &b.values[i]
		if coder == nil {
			values := b.machine.Block(b.plan.factors[i].step)
			v.Numbers = values.Numbers
			gaps = eval.MarkMissing(b.missing, values) || gaps
			continue
		}
		v.Codes = v.Codes[:b.rows]
		if err := coder.Code(v.Codes, b.machine, w, lo); err != nil {
			return nil, err
		}
		gaps = eval.MarkMissingCodes(b.missing, v.Codes) || gaps
	}
	if !gaps {
		return dropped, nil
	}
	if err := b.settleUnseen(w, lo); err != nil {
		return nil, err
	}
	switch b.plan.policy {
	case Raise:
		return nil, b.missingError(w, lo)
	case Keep:
		b.incomplete = true
		return dropped, nil
	}
	return b.drop(w.Start+lo, dropped), nil
}

// settleUnseen makes unseen levels missing, or fails at the first. A level
// met only in dropped rows was never learned, so such rows may have any.
func (b *block) settleUnseen(w *eval.Window, lo int) error {
	firstRow, culprit := b.rows, 0
	for i := range b.values {
		codes := b.values[i].Codes
		for row, code := range codes {
			if code != eval.Unseen {
				continue
			}
			if codes[row] = eval.Missing; b.plan.unseenMissing {
				b.missing[row] = true
			} else if !b.missing[row] && row < firstRow {
				firstRow, culprit = row, i
			}
		}
	}
	if firstRow == b.rows {
		return nil
	}
	f := b.plan.factors[culprit]
	var known []string
	for _, level := range f.dictionary.Levels() {
		known = append(known, level.String())
	}
	unseen := diag.Unknown("level", b.coders[culprit].Value(b.machine, w, lo, firstRow).String(), known)
	return blameRow(f, w.Start+lo+firstRow, fmt.Errorf("%w: it is not one of the %d levels of the design", unseen, len(known)))
}

func (b *block) missingError(w *eval.Window, lo int) error {
	row := slices.Index(b.missing, true)
	culprit := 0
	for !b.isMissing(culprit, row) {
		culprit++
	}
	return blameRow(b.plan.factors[culprit], w.Start+lo+row, diag.ErrMissing)
}

func blameRow(f factor, row int, err error) error {
	return eval.Blame(f.term.Source(), f.term, &diag.Error{Row: row + 1, Err: err})
}

func (b *block) isMissing(factor, row int) bool {
	v := &b.values[factor]
	for _, column := range v.Numbers {
		if math.IsNaN(column[row]) {
			return true
		}
	}
	return v.Codes != nil && v.Codes[row] < 0
}

func (b *block) drop(firstRow int, dropped []int) []int {
	for row, missing := range b.missing {
		if missing {
			dropped = append(dropped, firstRow+row)
			b.rows--
		}
	}
	for i := range b.values {
		v := &b.values[i]
		if v.Codes != nil {
			v.Codes = eval.Keep(v.Codes[:0], v.Codes, b.missing)
			continue
		}
		values := b.machine.Block(b.plan.factors[i].step)
		if b.spare[i].Numbers == nil {
			b.spare[i] = eval.NewBlock(values.Type, b.room)
		}
		eval.KeepRows(&b.spare[i], values, b.missing)
		v.Numbers = b.spare[i].Numbers
	}
	return dropped
}

// hasGap reports whether a factor of s is missing in a row that is kept for all that.
func (b *block) hasGap(s *subterm, row int) bool {
	return b.missing[row] && slices.ContainsFunc(s.factors, func(f int) bool { return b.isMissing(f, row) })
}

// eachGap visits each row and subterm of m that has a gap.
func (b *block) eachGap(m *matrixPlan, visit func(row int, s *subterm)) {
	for row := 0; b.incomplete && row < b.rows; row++ {
		for i := 0; b.missing[row] && i < len(m.subterms); i++ {
			if b.hasGap(&m.subterms[i], row) {
				visit(row, &m.subterms[i])
			}
		}
	}
}
