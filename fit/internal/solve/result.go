package solve

import "github.com/termwise/termwise/fit/internal/fitted"

// These are the names of package fitted that package fit reaches through this one.
type (
	Result     = fitted.Result
	Saved      = fitted.Saved
	Alias      = fitted.Alias
	Number     = fitted.Number
	Probe      = fitted.Probe
	Covariance = fitted.Covariance
)

// The estimates of covariance.
const (
	Classical = fitted.Classical
	HC0       = fitted.HC0
	HC1       = fitted.HC1
	HC2       = fitted.HC2
	HC3       = fitted.HC3
	Clustered = fitted.Clustered
)

// Save writes a model.
var Save = fitted.Save
