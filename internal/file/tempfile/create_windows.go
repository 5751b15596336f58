package tempfile

import (
	"crypto/rand"
	"os"
	"path/filepath"

	"golang.org/x/sys/windows"
)

// create asks Windows to delete the file with its last handle, since an open
// file cannot be removed there.
func create() (*os.File, error) {
	path := filepath.Join(os.TempDir(), "termwise-"+rand.Text())
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}
