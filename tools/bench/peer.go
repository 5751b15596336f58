package main

import (
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
)

var (
	//go:embed peers.py
	pythonScript []byte
	//go:embed peers.R
	rScript []byte
)

// peer is another tool. Its script takes the folder of a table's columns, the
// kind of a job and its formula. It prints the seconds, or NaN if it does not do that job.
type peer struct {
	interpreter string // empty if the peer is left out
	script      []byte
}

// notTimed is the time of a job that a peer does not do.
var notTimed = math.Inf(1)

// time returns the peer's seconds for a job.
func (p peer) time(j job, folder string) (float64, error) {
	if p.interpreter == "" {
		return notTimed, nil
	}
	columns, err := j.table.writeColumns(folder)
	if err != nil {
		return 0, err
	}
	script := filepath.Join(folder, "script")
	if err := os.WriteFile(script, p.script, 0o666); err != nil {
		return 0, err
	}
	cmd := exec.Command(p.interpreter, script, columns, j.kind, j.formula)
	cmd.Stderr = os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return 0, fmt.Errorf("%s did not time %v: %w", p.interpreter, j, err)
	}
	seconds, err := strconv.ParseFloat(strings.TrimSpace(string(output)), 64)
	if math.IsNaN(seconds) {
		return notTimed, nil
	}
	return seconds, err
}
