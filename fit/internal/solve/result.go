package solve

import "github.com/termwise/termwise/fit/internal/fitted"

// Result is the result of a fit.
type Result = fitted.Result

// Classical is the classical estimate of covariance.
const Classical = fitted.Classical
