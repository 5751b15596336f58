// Package limits names the sizes beyond which termwise refuses its input, so
// that an oversized formula or table gives an error instead of exhausting the
// machine. Each limit is checked before the work that it guards.
package limits

import "fmt"

const (
	// FormulaBytes bounds a formula or constraint string, and the name of a term.
	FormulaBytes = 1 << 20
	// Nesting bounds the depth of parentheses, operators and function calls.
	Nesting = 500
	// Terms bounds the terms of a formula, after expansion.
	Terms = 100_000
	// Degree bounds the factors of one interaction.
	Degree = 64
	// Columns bounds the columns of a design.
	Columns = 5_000_000
	// Cells is the default bound on the stored cells of one design matrix:
	// 2 GiB of float64 values.
	Cells = 1 << 28
	// ContrastCells bounds the non-zero cells of one contrast matrix.
	ContrastCells = 1 << 24
	// PolyLevels bounds the levels of a factor in polynomial coding.
	PolyLevels = 500
	// PolyDegree bounds the degree of a polynomial basis or a B-spline.
	PolyDegree = 50
	// BasisColumns bounds the columns of one function's result, such as a spline basis.
	BasisColumns = 1_000
	// ProfileLevels bounds the levels that a design keeps of text that it reads
	// only inside functions.
	ProfileLevels = 1_000
	// GridRows bounds the rows of a reference grid.
	GridRows = 1_000_000
	// ShiftRows bounds a lag or a lead, so that nested ones cannot overflow.
	ShiftRows = 1 << 21
	// PanelCells bounds the values that lags and leads within units hold in
	// memory: 1 GiB of float64 values.
	PanelCells = 1 << 27
	// FitColumns bounds the columns of a fitted model.
	FitColumns = 4_000
	// CholeskyCells bounds the Cholesky factor of a model's groups: 1 GiB of float64 values.
	CholeskyCells = 1 << 27
	// ClusterWays bounds the ways in which standard errors are clustered at once.
	ClusterWays = 6
	// CovarianceParameters bounds the variances and covariances of a mixed model's random effects.
	CovarianceParameters = 500
	// EffectRows bounds the rows of a table of marginal means, contrasts or slopes.
	EffectRows = 20_000
	// SavedBytes bounds a saved design or model.
	SavedBytes = 1 << 29
)

// Error reports input that is beyond a limit.
type Error struct {
	What   string // what was counted, such as "terms after expansion"
	Limit  int
	Remedy string // what to do instead
}

// Error states the limit and the remedy.
func (e *Error) Error() string {
	return fmt.Sprintf("over the limit of %d %s; %s", e.Limit, e.What, e.Remedy)
}
