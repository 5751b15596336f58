package main

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// result is the times of one job.
type result struct {
	job       job
	ours      measurement
	fill      measurement // of the output alone, if that is a dense matrix
	python, r float64     // seconds
}

// speedUp compares termwise with the faster of the peers.
func (r result) speedUp() float64 { return min(r.python, r.r) / r.ours.seconds }

// printResults prints a table in Markdown, and the geometric mean of the plain jobs.
func printResults(results []result) {
	printRow("Job", "Formula", "termwise", "Python", "R", "Speed-up", "Time / fill", "Peak memory")
	fmt.Println("|---|---|--:|--:|--:|--:|--:|--:|")
	var plain []float64
	for _, r := range results {
		overFill, memory := "", ""
		if r.ours.cells > 0 {
			overFill = ratio(r.ours.seconds / r.fill.seconds)
		}
		if !r.job.separateProcess {
			memory = fmt.Sprintf("%.0f MB", r.ours.bytes/1e6)
		}
		formula := "`" + strings.ReplaceAll(r.job.formula, "|", `\|`) + "`"
		printRow(r.job.kind, formula, duration(r.ours.seconds), duration(r.python), duration(r.r),
			ratio(r.speedUp()), overFill, memory)
		if r.job.plain {
			plain = append(plain, r.speedUp())
		}
	}
	if len(plain) > 0 {
		fmt.Printf("\nGeometric mean of the first %d speed-ups: %s\n", len(plain), ratio(stat.GeometricMean(plain, nil)))
	}
}

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func ratio(r float64) string {
	switch {
	case math.IsInf(r, 1) || math.IsNaN(r):
		return "–"
	case r < 1:
		return fmt.Sprintf("%.2f", r)
	}
	return fmt.Sprintf("%.1f", r)
}

func duration(seconds float64) string {
	switch {
	case seconds == notTimed:
		return "–"
	case seconds < 1e-4:
		return fmt.Sprintf("%.2f µs", seconds*1e6)
	case seconds < 0.1:
		return fmt.Sprintf("%.1f ms", seconds*1e3)
	}
	return fmt.Sprintf("%.0f ms", seconds*1e3)
}
