// Package tempfile makes temporary files that cannot be left behind.
package tempfile

import "os"

// New returns an empty file in [os.TempDir], open for reading and writing. The
// operating system frees it when it is closed, collected as garbage, or when
// the process ends in any way, a signal or a crash included.
func New() (*os.File, error) { return create() }
