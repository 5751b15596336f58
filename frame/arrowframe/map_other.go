//go:build !unix

package arrowframe

import (
	"os"
)

func mapFile(*os.File, int64) (data []byte, unmap func()) { return nil, func() {} }
