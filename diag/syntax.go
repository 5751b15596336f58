package diag

import "fmt"

// The packages whose syntax an [UnclaimedError] may report.
const (
	MixedSyntax  = "mixed"  // random effects, such as (1 | g)
	AbsorbSyntax = "absorb" // fixed effects and instruments, such as fe(g) and (d ~ z)
)

// UnclaimedError reports syntax that belongs to another type of model than the
// one that the formula was read for.
type UnclaimedError struct {
	Syntax  string // in general form, as in "(x | g)"
	Package string // the package that reads it: [MixedSyntax] or [AbsorbSyntax]
}

// Error says which model has the syntax.
func (e *UnclaimedError) Error() string {
	if e.Package == MixedSyntax {
		return fmt.Sprintf("%s is the syntax of random effects; use mixed.Parse, or termwise mixed", e.Syntax)
	}
	return fmt.Sprintf("%s is the syntax of fixed effects and instruments; use absorb.Parse, or termwise fit", e.Syntax)
}
