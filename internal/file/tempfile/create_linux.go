package tempfile

import (
	"os"

	"golang.org/x/sys/unix"
)

// create makes a file that never has a name, if the file system can.
func create() (*os.File, error) {
	file, err := os.OpenFile(os.TempDir(), os.O_RDWR|os.O_EXCL|unix.O_TMPFILE, 0o600)
	if err != nil {
		return createAndUnlink()
	}
	return file, nil
}
