// Package beamfit learns designs, codes rows and fits regressions in Apache
// Beam pipelines.
//
// It runs the code that one machine runs. Each bundle of rows gives a partial
// state, such as the levels that it has or its QR triangle, and a combiner
// merges these. The results are the saved forms that [apply.Load] and
// [fit.LoadRegression] open, and agree with those of one machine up to rounding.
//
// # Rows and formulas
//
// The rows are a bounded PCollection in the global window, of a struct type or
// of pointers to one. Name the type to [Register] during init. Its fields are
// the columns, as for [frame.FromStructs].
//
// Rows have no order, so lag and lead are refused, and errors give no row number.
//
// A formula has to reach the workers, so it is a string for [patsycompat.Parse].
// [patsycompat.Format] writes one for a formula that was built in Go, and
// [WithEnv] adds functions and transforms of your own.
//
// Faults that show without the data, such as an unknown column, are returned
// while the pipeline is built. The others, such as there being no rows, fail
// the job.
//
// # Passes
//
// Beam has no loops, so a pipeline has a stage for each pass that could be
// needed. Learning has one, and one for each depth at which transforms nest.
// Least squares has four more, a GLM has [MaxIterations] and three more, and
// robust or clustered standard errors add one. The columns that the formula
// uses are packed into batches once. Once the result is known, a few more
// stages are handed these but do not decode them, and the rest get no input.
//
// Each pass counts its work in the metrics namespace "beamfit", as "rows in
// pass 1", "bundles in pass 1" and so on.
//
// # Memory
//
// A partial state grows with the square of the number of columns and with the
// number of levels and clusters, but not with the rows. The exception is a
// transform that needs exact quantiles, such as bs(x, df=5) or median(x): all
// the values of its argument meet on one worker. To avoid that, give a spline
// its knots.
//
// # Runners
//
// The package uses only ParDo, side inputs, Combine and Flatten. It has been
// tested only on Prism, in one process on one machine.
package beamfit
