package solve

import (
	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/cluster"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
)

// route is how a design's rows reach the sums. It follows from the design alone,
// so every core and machine takes the same one.
type route struct {
	sparse       bool
	accumulators int // of a pass, or 0 for one to each stretch of rows
}

// Making and merging sums for each stretch of rows can cost more than adding
// the rows. So a pass has only a few, each of which can keep one core busy.
const (
	fewestAccumulators = 2
	mostAccumulators   = 16
	accumulatorBytes   = 64 << 20 // for them all
)

func chooseRoute(layout *apply.Layout) route {
	sparsity := modelcols.SparsityOf(layout)
	width := layout.Width()
	affordable := accumulatorBytes / (8*width*width + 1) // triangles of doubled numbers
	sparse := cross.SparseIsFaster(width, len(sparsity.Dense), sparsity.MeanCells)
	switch {
	case sparse && sparsity.MostCells <= 1: // no two cells meet, so there is no triangle
		return route{sparse: true, accumulators: mostAccumulators}
	case sparse:
		return route{sparse: true, accumulators: min(max(affordable, fewestAccumulators), mostAccumulators)}
	case width >= cross.FewestShiftedColumns && affordable >= 8*mostAccumulators:
		// Each accumulator begins with a trial by the QR, and holds a few matrices.
		return route{accumulators: mostAccumulators}
	}
	return route{}
}

// accumulators returns how many the next pass has, or 0 for one to each stretch of rows.
func (s *Solver) accumulators() int {
	if s.state.OnlyQR {
		return 0
	}
	if _, sandwich := s.state.Phase.(sandwiching); !sandwich || s.config.Covariance != fitted.Clustered {
		return s.route.accumulators
	}
	// An accumulator that lasts comes to hold the sums of every cluster, so it
	// pays only where those are few. Otherwise each stretch holds those of its own rows.
	const bytesPerSum = 32 // with its column, and room to grow
	bytes := bytesPerSum * float64(s.width) * cluster.Combinations(s.reader.ClusterCounts())
	if !s.route.sparse || bytes > accumulatorBytes/fewestAccumulators {
		return 0
	}
	return min(s.route.accumulators, max(int(accumulatorBytes/4/bytes), fewestAccumulators))
}

// Gather makes the solver's next pass over data, on all cores.
func (s *Solver) Gather(data frame.Source, opts ...modelcols.Option) (*Pass, error) {
	opts = append([]modelcols.Option{modelcols.Accumulators(s.accumulators())}, opts...)
	if s.route.sparse && !s.state.OnlyQR {
		return modelcols.FoldSparse(s.config.Design, data, s.NewPass, opts...)
	}
	return modelcols.Fold(s.config.Design, data, s.NewPass, opts...)
}
