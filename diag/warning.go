package diag

// WarningKind classifies a [Warning]. Later versions may add kinds.
type WarningKind string

// The kinds of warning.
const (
	SuspectTerm      WarningKind = "suspect-term"      // a term that was probably meant otherwise, such as x**2 for I(x**2)
	ResponseRemoval  WarningKind = "response-removal"  // a minus sign that takes a term from the response, which a fit refuses
	Guessed          WarningKind = "guessed"           // a file that was read in the likelier of two ways
	OneLevel         WarningKind = "one-level"         // a factor with a single level
	SimilarLevels    WarningKind = "similar-levels"    // levels that differ only in case or spacing
	UnreadValues     WarningKind = "unread-values"     // levels that look like numbers or dates
	Aliased          WarningKind = "aliased"           // columns that earlier columns determine
	Separation       WarningKind = "separation"        // estimates that grow without bound
	NotConverged     WarningKind = "not-converged"     // an iterative fit that ran out of steps
	NoResidualDOF    WarningKind = "no-residual-dof"   // as many coefficients as observations
	FewClusters      WarningKind = "few-clusters"      // no more clusters than coefficients
	NotWhole         WarningKind = "not-whole"         // counts that are not whole numbers
	ExactFit         WarningKind = "exact-fit"         // residuals that are only rounding, so that there are no tests
	OutOfRange       WarningKind = "out-of-range"      // a predicted mean that the family cannot have
	Repaired         WarningKind = "repaired"          // a covariance whose negative eigenvalues were set to zero
	CodingMatters    WarningKind = "coding-matters"    // a test whose hypothesis depends on a factor's coding
	Singular         WarningKind = "singular"          // a variance of zero or a correlation of ±1, in a mixed model
	DoubtfulVariance WarningKind = "doubtful-variance" // a variance that the data do not determine, or that an approximation distorts
	UnseenGroup      WarningKind = "unseen-group"      // a prediction with no effect for a group that is new
	WeakInstruments  WarningKind = "weak-instruments"  // instruments that explain little of an endogenous column
	BoundaryGroups   WarningKind = "boundary-groups"   // groups that were dropped, since their effects are infinite
	Approximate      WarningKind = "approximate"       // degrees of freedom that are a bound
	Refitted         WarningKind = "refitted"          // models that were fitted by another method, to be compared
)

// Warning is something that a caller should know about a valid result.
type Warning struct {
	Kind    WarningKind `json:"kind"`
	Message string      `json:"message"`
}

// String returns the message.
func (w Warning) String() string { return w.Message }
