//go:build !linux && !windows

package tempfile

import "os"

func create() (*os.File, error) { return createAndUnlink() }
