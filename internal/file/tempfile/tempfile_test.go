//go:build !windows

package tempfile

import (
	"os"
	"testing"
)

func TestAnOpenFileHasNoName(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	for _, newFile := range []func() (*os.File, error){New, createAndUnlink} {
		file, err := newFile()
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		if _, err := file.WriteString("kept"); err != nil {
			t.Fatal(err)
		}
		back := make([]byte, 4)
		if _, err := file.ReadAt(back, 0); err != nil || string(back) != "kept" {
			t.Errorf("read back %q and %v", back, err)
		}
		if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
			t.Errorf("the folder holds %v (%v)", left, err)
		}
	}
}
