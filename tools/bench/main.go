// Bench times termwise beside patsy, statsmodels and R on the same data, and
// prints the table of docs/performance.md.
package main

import (
	"cmp"
	_ "embed"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"
)

var (
	//go:embed peers.py
	pythonScript []byte
	//go:embed peers.R
	rScript []byte
)

func main() {
	python := flag.String("python", "python3", "a Python that has patsy and statsmodels")
	rscript := flag.String("rscript", "Rscript", "an Rscript that has the Matrix package")
	alone := flag.Bool("alone", false, "time termwise only")
	flag.Parse()
	if *alone {
		*python, *rscript = "", ""
	}
	if err := compare(*python, *rscript); err != nil {
		log.Fatal(err)
	}
}

func compare(python, rscript string) error {
	data, err := newTable()
	if err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "termwise-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	if err := writeColumns(folder, data); err != nil {
		return err
	}
	inPython, err := timePeer(python, pythonScript, folder)
	if err != nil {
		return err
	}
	inR, err := timePeer(rscript, rScript, folder)
	if err != nil {
		return err
	}
	fmt.Println("| Job | Formula | termwise | Python | R | Speed-up | Time / fill | Peak memory | / output |\n|---|---|--:|--:|--:|--:|--:|--:|--:|")
	var speedUps []float64
	for i, j := range jobs() {
		w, err := j.prepare(data)
		if err != nil {
			return err
		}
		ours, err := measure(w, j.kind == "row")
		if err != nil {
			return err
		}
		floor, _ := measure(fill(ours.cells), false)
		speedUp, overFill, overOutput := min(inPython[i], inR[i])/ours.seconds, "", ""
		if ours.cells > 0 {
			overFill, overOutput = fmt.Sprintf("%.1f", ours.seconds/floor.seconds), fmt.Sprintf("%.2f", ours.bytes/float64(8*ours.cells))
		}
		if j.plain {
			speedUps = append(speedUps, speedUp)
		}
		fmt.Printf("| %s | `%s` | %s | %s | %s | %.1f | %s | %.0f MB | %s |\n",
			j.kind, j.formula, duration(ours.seconds), duration(inPython[i]), duration(inR[i]), speedUp, overFill, ours.bytes/1e6, overOutput)
	}
	fmt.Printf("\nGeometric mean of the first %d speed-ups: %.1f\n", len(speedUps), stat.GeometricMean(speedUps, nil))
	return nil
}

// timePeer returns a peer's seconds for each job, infinite for one that it does not do.
func timePeer(interpreter string, script []byte, folder string) ([]float64, error) {
	seconds := slices.Repeat([]float64{math.Inf(1)}, len(jobs()))
	if interpreter == "" {
		return seconds, nil
	}
	path := filepath.Join(folder, "script")
	if err := os.WriteFile(path, script, 0o666); err != nil {
		return nil, err
	}
	var input strings.Builder
	for _, j := range jobs() {
		fmt.Fprintln(&input, j.kind, j.formula)
	}
	log.Print("timing ", interpreter)
	cmd := exec.Command(interpreter, path, folder)
	cmd.Stdin, cmd.Stderr = strings.NewReader(input.String()), os.Stderr
	output, err := cmd.Output()
	if fields := strings.Fields(string(output)); err == nil && len(fields) == len(seconds) {
		for i, field := range fields {
			if s, err := strconv.ParseFloat(field, 64); err == nil && !math.IsNaN(s) {
				seconds[i] = s
			}
		}
		return seconds, nil
	}
	return nil, fmt.Errorf("%s did not time every job: %v", interpreter, err)
}

type measurement struct {
	seconds, bytes float64
	cells          int
}

// measure returns the fastest of several runs, as the peers' scripts do, with
// memory returned to the system before each. A tiny job is repeated within a run.
func measure(w work, tiny bool) (measurement, error) {
	calls := 1
	if tiny {
		calls = 100_000
	}
	runs := make([]measurement, 7)
	for i := range runs {
		debug.FreeOSMemory()
		before := resetPeakMemory()
		start := time.Now()
		for range calls {
			var err error
			if runs[i].cells, err = w(); err != nil {
				return measurement{}, err
			}
		}
		runs[i].seconds = time.Since(start).Seconds() / float64(calls)
		runs[i].bytes = peakMemory() - before
	}
	return slices.MinFunc(runs, func(a, b measurement) int { return cmp.Compare(a.seconds, b.seconds) }), nil
}

// resetPeakMemory returns the process's resident bytes, and makes that its peak.
func resetPeakMemory() float64 {
	if os.WriteFile("/proc/self/clear_refs", []byte("5"), 0) != nil {
		return math.NaN()
	}
	return peakMemory()
}

// peakMemory returns the most bytes that have been resident, or NaN except on Linux.
func peakMemory() float64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	kilobytes := math.NaN()
	fmt.Sscan(rest, &kilobytes)
	return 1024 * kilobytes
}

func duration(seconds float64) string {
	switch {
	case math.IsInf(seconds, 1):
		return "–"
	case seconds < 1e-4:
		return fmt.Sprintf("%.2f µs", seconds*1e6)
	case seconds < 0.1:
		return fmt.Sprintf("%.1f ms", seconds*1e3)
	}
	return fmt.Sprintf("%.0f ms", seconds*1e3)
}
