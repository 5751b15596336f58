//go:build !amd64 || purego

package csvframe

func findMarks(room []uint32, text []byte, start int, delimiter byte) (count int) {
	return findMarksPortably(room, text, start, delimiter)
}
