//go:build !purego

package csvframe

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasPOPCNT

// findMarks is findMarksPortably, but may write to any of room.
func findMarks(room []uint32, text []byte, start int, delimiter byte) (count int) {
	if hasAVX2 {
		return findMarksAVX2(room, text, start, delimiter)
	}
	return findMarksPortably(room, text, start, delimiter)
}

//go:noescape
func findMarksAVX2(room []uint32, text []byte, start int, delimiter byte) (count int)
