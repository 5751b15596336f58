package cli

import (
	"fmt"
	"io"
	"iter"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
)

// worthShowing is the size of the smallest file whose progress a terminal shows.
const worthShowing = 64 << 20

// newBar returns a bar that ends at total, or a spinner if total is -1.
func newBar(terminal io.Writer, title string, total int64, opts ...progressbar.Option) *progressbar.ProgressBar {
	return progressbar.NewOptions64(total, append(opts,
		progressbar.OptionSetWriter(terminal),
		progressbar.OptionSetDescription(title),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0), // it turns with the rows, not on a goroutine
		progressbar.OptionClearOnFinish(),
	)...)
}

// shownPasses is a source that shows how far each pass over its rows has come.
type shownPasses struct {
	*csvframe.Source
	terminal io.Writer
	passes   atomic.Int64
	rows     atomic.Int64 // in the table, once a pass has counted them
}

func (s *shownPasses) Unwrap() frame.Source { return s.Source }

func (s *shownPasses) Chunks(want []frame.Field) iter.Seq2[*frame.Frame, error] {
	return func(yield func(*frame.Frame, error) bool) {
		total := s.rows.Load()
		if total == 0 {
			total = -1
		}
		bar := newBar(s.terminal, fmt.Sprint("pass ", s.passes.Add(1)), total)
		defer bar.Clear()
		rows := 0
		for chunk, err := range s.Source.Chunks(want) {
			if !yield(chunk, err) || err != nil {
				return
			}
			rows += chunk.Len()
			_ = bar.Add(chunk.Len()) // a bar that cannot be drawn is no reason to stop
		}
		s.rows.Store(int64(rows))
	}
}
