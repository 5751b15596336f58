package diag

// WarningKind classifies a [Warning]. Later versions may add kinds.
type WarningKind string

// The kinds of warning.
const (
	IdlePower     WarningKind = "idle-power"      // x**2 as a term, which is x
	OneLevel      WarningKind = "one-level"       // a factor with a single level
	SimilarLevels WarningKind = "similar-levels"  // levels that differ only in case or spacing
	Aliased       WarningKind = "aliased"         // columns that earlier columns determine
	Separation    WarningKind = "separation"      // estimates that grow without bound
	NotConverged  WarningKind = "not-converged"   // an iterative fit that ran out of steps
	NoResidualDOF WarningKind = "no-residual-dof" // as many coefficients as observations
	NotWhole      WarningKind = "not-whole"       // counts that are not whole numbers
)

// Warning is something that a caller should know about a valid result.
type Warning struct {
	Kind    WarningKind `json:"kind"`
	Message string      `json:"message"`
}

// String returns the message.
func (w Warning) String() string { return w.Message }
