package eval

import (
	"cmp"
	"iter"

	"github.com/termwise/termwise/internal/machine/parallel"
)

// SegmentRows is how many rows make one parallel task, unless a [Driver] says
// otherwise. It is fixed, so that sums are grouped alike on any number of cores.
const SegmentRows = 1 << 14

// Rows is the rows from Lo up to Hi of a window's columns.
type Rows struct {
	Window *Window
	Lo, Hi int
}

// Len returns the number of rows.
func (r Rows) Len() int { return r.Hi - r.Lo }

// First returns the table's number for the first row, counted from 0.
func (r Rows) First() int { return r.Window.Start + r.Lo }

// Pieces returns how many pieces of the given size the rows make.
func (r Rows) Pieces(size int) int { return (r.Len() + size - 1) / size }

// Piece returns piece i of the given size. The last may be shorter.
func (r Rows) Piece(i, size int) Rows {
	return Rows{Window: r.Window, Lo: r.Lo + i*size, Hi: min(r.Lo+(i+1)*size, r.Hi)}
}

// Driver makes a pass over a table on all cores. Every pass of every stage goes through one.
//
// It cuts each window into segments, which are the parallel tasks, and each
// segment into blocks, which fit the cache. W is the scratch space of one
// goroutine, and R is the result of some segments. Which rows go into a result,
// and the order in which results are collected, do not depend on the cores.
type Driver[W, R any] struct {
	SegmentRows int // if 0, the constant SegmentRows
	BlockRows   int

	// Lanes, if not 0, is the most results that the pass makes. Segments are
	// dealt to them in turn, and they are collected at the end. Otherwise each
	// segment has a result of its own, which is collected as soon as can be.
	Lanes int

	NewWorker func() W
	Start     func(first Rows) (R, error) // makes a result, given its first segment
	Add       func(worker W, result R, block Rows) error
	Collect   func(result R) error // is called for one result at a time, in order

	workers []W
	lanes   []lane[R]
	dealt   int // segments, in earlier windows
}

// lane is a result that lasts from one segment to another.
type lane[R any] struct {
	result  R
	started bool
}

// Workers returns the scratch space of each goroutine that has taken part.
func (d *Driver[W, R]) Workers() []W { return d.workers }

// Run makes the pass. If several segments fail, the error is that of the earliest.
func (d *Driver[W, R]) Run(windows iter.Seq2[Rows, error]) error {
	d.SegmentRows = cmp.Or(d.SegmentRows, SegmentRows)
	run := d.runSegments
	if d.Lanes > 0 {
		run = d.runLanes
	}
	for rows, err := range windows {
		if err != nil {
			return err
		}
		if err := run(rows); err != nil {
			return err
		}
	}
	return parallel.Protect(d.collectLanes)
}

// Only returns rows as the one window of a pass.
func Only(rows Rows) iter.Seq2[Rows, error] {
	return func(yield func(Rows, error) bool) { yield(rows, nil) }
}

// hire returns how many goroutines share some tasks, and makes scratch space for them.
func (d *Driver[W, R]) hire(tasks int) int {
	workers := parallel.Workers(tasks)
	for len(d.workers) < workers {
		d.workers = append(d.workers, d.NewWorker())
	}
	return workers
}

func (d *Driver[W, R]) runSegments(rows Rows) error {
	task := func(worker, i int) (R, error) {
		var own lane[R]
		err := d.addSegment(worker, &own, rows.Piece(i, d.SegmentRows))
		return own.result, err
	}
	collect := func(_ int, result R) error { return d.Collect(result) }
	segments := rows.Pieces(d.SegmentRows)
	return parallel.Ordered(segments, d.hire(segments), task, collect)
}

// runLanes makes a task of all the window's segments that go to one lane.
func (d *Driver[W, R]) runLanes(rows Rows) error {
	segments := rows.Pieces(d.SegmentRows)
	for len(d.lanes) < min(d.Lanes, d.dealt+segments) {
		d.lanes = append(d.lanes, lane[R]{})
	}
	failures := make([]error, segments)
	task := func(worker, first int) (struct{}, error) {
		own := &d.lanes[(d.dealt+first)%d.Lanes]
		for i := first; i < segments; i += min(d.Lanes, segments) {
			failures[i] = d.addSegment(worker, own, rows.Piece(i, d.SegmentRows))
			if failures[i] != nil {
				break
			}
		}
		return struct{}{}, nil
	}
	tasks := min(d.Lanes, segments)
	err := parallel.Ordered(tasks, d.hire(tasks), task, func(int, struct{}) error { return nil })
	d.dealt += segments
	return cmp.Or(err, cmp.Or(failures...))
}

func (d *Driver[W, R]) addSegment(worker int, to *lane[R], segment Rows) (err error) {
	if !to.started {
		to.result, err = d.Start(segment)
		to.started = true
	}
	for i := 0; err == nil && i < segment.Pieces(d.BlockRows); i++ {
		err = d.Add(d.workers[worker], to.result, segment.Piece(i, d.BlockRows))
	}
	return err
}

func (d *Driver[W, R]) collectLanes() error {
	for _, own := range d.lanes {
		if err := d.Collect(own.result); err != nil {
			return err
		}
	}
	return nil
}
