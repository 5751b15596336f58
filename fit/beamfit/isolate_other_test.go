//go:build !linux

package beamfit

// runIsolated reports false: only Linux gives a process a network of its own.
func runIsolated() (status int, ran bool) { return 0, false }
