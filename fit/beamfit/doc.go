// Package beamfit learns designs, codes rows and fits models in Apache Beam
// pipelines.
//
// It runs the code that one machine runs. Each bundle of rows gives a partial
// state, such as its levels or its cross-products, and a combiner merges these.
// The results are the saved forms that [apply.Load], [fit.LoadRegression],
// [mixed.Load] and [absorb.Load] open. They agree with those of one machine up
// to rounding.
//
// # Rows and formulas
//
// The rows are a bounded PCollection in the global window, of a struct type or
// of pointers to one. Name the type to [Register] during init. Its fields are
// the columns, as for [frame.FromStructs]. A trigger is ignored: every pass
// waits for all the rows.
//
// Rows have no order, so lag and lead are refused, and errors give no row number.
//
// A formula has to reach the workers, so it is a string for [patsycompat.Parse].
// [patsycompat.Format] writes one for a formula that was built in Go, and
// [WithEnv] adds functions and transforms of your own.
//
// Faults in the formula and the options, such as an unknown column, are returned
// while the pipeline is built. Those in the data, such as a value that no column
// can hold or there being no rows, fail the job.
//
// # Passes and memory
//
// Beam has no loops, so a pipeline has a stage for each pass that could be
// needed. Those after the result is known do next to nothing.
//
// A partial state grows with the columns, levels, groups and clusters, but not
// with the rows. There are two exceptions. All the values for an exact quantile,
// as in bs(x, df=5) or median(x), meet on one worker. So do the groups of each
// row in [Absorb].
//
// docs/beam.md has the numbers of stages, and the runners that have been tried.
package beamfit
