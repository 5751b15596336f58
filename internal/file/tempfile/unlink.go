//go:build !windows

package tempfile

import "os"

// createAndUnlink makes a file and takes its name away.
func createAndUnlink() (*os.File, error) {
	file, err := os.CreateTemp("", "termwise-*")
	if err != nil {
		return nil, err
	}
	if err := os.Remove(file.Name()); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}
