package modelcols

import (
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/internal/stage/distinct"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/term"
)

// block holds the factors' values in the kept rows of one block, for one goroutine.
type block struct {
	plan    *plan
	room    int // the most rows that it can hold
	machine *eval.Machine
	coders  []*eval.Coder // by factor; nil for a continuous one
	spare   []term.Block  // by factor, for its values less the dropped rows
	fillers []*filler     // by matrix, once it is needed

	rows       int
	values     []Values  // by factor
	mask       eval.Mask // of the rows before any is dropped
	dropped    []int     // the table's numbers for the dropped rows
	incomplete bool      // whether the Keep policy has let a row with a missing value through
}

func (p *plan) newBlock(room int) *block {
	b := &block{
		plan:    p,
		room:    room,
		machine: p.program.NewMachine(room),
		coders:  make([]*eval.Coder, len(p.factors)),
		spare:   make([]term.Block, len(p.factors)),
		fillers: make([]*filler, len(p.matrices)),
		values:  make([]Values, len(p.factors)),
		mask:    eval.NewMask(room),
	}
	for i, f := range p.factors {
		if f.known != nil {
			b.coders[i] = eval.NewCoder(f.known, f.labels)
			b.values[i].Codes = make([]int32, room)
		}
	}
	return b
}

// load evaluates the factors in some rows, and applies the policy for missing values.
func (b *block) load(rows eval.Rows) error {
	b.rows = rows.Len()
	b.dropped = b.dropped[:0]
	b.incomplete = false
	if err := b.machine.Run(rows); err != nil {
		return err
	}
	anyUnseen, err := b.readFactors()
	if err == nil {
		err = b.checkGroups()
	}
	if err == nil && anyUnseen {
		err = b.settleUnseen(rows.First())
	}
	if err != nil || !b.mask.Any() {
		return err
	}
	switch b.plan.policy {
	case Raise:
		return b.missingError(rows.First())
	case Keep:
		b.incomplete = true
	default:
		b.drop(rows.First())
	}
	return nil
}

// readFactors sets the values and the mask. It reports whether a categorical
// factor has an unseen level. An unseen group is left for the model.
func (b *block) readFactors() (anyUnseen bool, err error) {
	b.mask.Reset(b.rows)
	for i, coder := range b.coders {
		f, v := &b.plan.factors[i], &b.values[i]
		if coder == nil {
			values := b.machine.Block(f.step)
			v.Numbers = values.Numbers
			b.mask.MarkBlock(values)
			continue
		}
		v.Codes = v.Codes[:b.rows]
		if err := coder.Code(v.Codes, b.machine, 0); err != nil {
			return false, err
		}
		if b.mask.MarkCodes(v.Codes) && !f.isGroup() {
			anyUnseen = true
		}
	}
	return anyUnseen, nil
}

// settleUnseen makes unseen levels missing, or fails at the first. A level
// met only in dropped rows was never learned, so such rows may have any.
func (b *block) settleUnseen(firstRow int) error {
	badRow, culprit := b.rows, none
	for i := range b.values {
		if b.plan.factors[i].isGroup() {
			continue
		}
		codes := b.values[i].Codes
		for row, code := range codes {
			if code != distinct.Unseen {
				continue
			}
			codes[row] = distinct.Missing
			if b.plan.unseenMissing {
				b.mask.Mark(row)
			} else if !b.mask.Has(row) && row < badRow {
				badRow, culprit = row, i
			}
		}
	}
	if culprit == none {
		return nil
	}
	f := &b.plan.factors[culprit]
	var known []string
	for _, level := range f.term.(term.CategoricalTerm).Levels() {
		known = append(known, level.String())
	}
	unseen := diag.Unknown("level", f.labels[0].Value(b.machine, badRow).String(), known)
	return f.blameRow(firstRow+badRow, fmt.Errorf("%w: it is not one of the %d levels of the design", unseen, len(known)))
}

func (b *block) missingError(firstRow int) error {
	row := b.mask.First()
	culprit := 0
	for !b.isMissing(culprit, row) {
		culprit++
	}
	return b.plan.factors[culprit].blameRow(firstRow+row, diag.ErrMissing)
}

// blameRow places err in a row of the table, counted from 0.
func (f *factor) blameRow(row int, err error) error {
	return eval.Blame(f.term.Source(), f.term, &diag.Error{Row: row + 1, Err: err})
}

func (b *block) isMissing(factor, row int) bool {
	v := &b.values[factor]
	for _, column := range v.Numbers {
		if math.IsNaN(column[row]) {
			return true
		}
	}
	return v.Codes != nil && v.Codes[row] == distinct.Missing
}

// drop takes the marked rows out of every factor's values.
func (b *block) drop(firstRow int) {
	for row := range b.rows {
		if b.mask.Has(row) {
			b.dropped = append(b.dropped, firstRow+row)
		}
	}
	b.rows -= len(b.dropped)
	for i := range b.values {
		v := &b.values[i]
		if v.Codes != nil {
			v.Codes = eval.Keep(v.Codes[:0], v.Codes, &b.mask)
			continue
		}
		// The machine's numbers may be the caller's data, so they are copied.
		values := b.machine.Block(b.plan.factors[i].step)
		if b.spare[i].Numbers == nil {
			b.spare[i] = eval.NewBlock(values.Type, b.room)
		}
		b.mask.KeepRows(&b.spare[i], values)
		v.Numbers = b.spare[i].Numbers
	}
}

// hasGap reports whether a factor of s is missing in a row of an incomplete
// block. All the columns of s are then NaN in that row.
func (b *block) hasGap(s *subterm, row int) bool {
	return b.mask.Has(row) && slices.ContainsFunc(s.factors, func(f int) bool { return b.isMissing(f, row) })
}

// eachGap visits each row of the block in which one of the subterms has a gap.
func (b *block) eachGap(subterms []*subterm, visit func(row int, s *subterm)) {
	if !b.incomplete {
		return
	}
	for row := range b.rows {
		if !b.mask.Has(row) {
			continue
		}
		for _, s := range subterms {
			if b.hasGap(s, row) {
				visit(row, s)
			}
		}
	}
}
