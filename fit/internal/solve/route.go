package solve

import (
	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/cross"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/modelcols"
)

// route is how a design's rows reach the sums. It follows from the design alone,
// so every core and machine takes the same one.
type route struct {
	sparse       bool
	accumulators int // of a pass over sparse rows
}

func chooseRoute(layout *apply.Layout) route {
	sparsity := modelcols.SparsityOf(layout)
	width := layout.Width()
	if !cross.SparseIsFaster(width, len(sparsity.Dense), sparsity.MeanCells) {
		return route{}
	}

	// Making and merging sums for each stretch of rows would cost more than
	// adding the rows, so a pass has only a few. Each can keep one core busy.
	const fewest, most, budgetBytes = 2, 16, 128 << 20
	r := route{sparse: true, accumulators: most}
	if sparsity.MostCells > 1 { // cells meet, and can fill a triangle of doubled numbers
		r.accumulators = min(max(budgetBytes/(8*width*width), fewest), most)
	}
	return r
}

// Gather makes the solver's next pass over data, on all cores.
func (s *Solver) Gather(data frame.Source, opts ...modelcols.Option) (*Pass, error) {
	if !s.route.sparse || s.state.OnlyQR {
		return modelcols.Fold(s.config.Design, data, s.NewPass, opts...)
	}
	opts = append([]modelcols.Option{modelcols.Accumulators(s.route.accumulators)}, opts...)
	return modelcols.FoldSparse(s.config.Design, data, s.NewPass, opts...)
}
