// Bench times termwise beside patsy, statsmodels and R on the same data, and
// prints the tables of docs/performance.md. Run it from the root of a clone.
package main

import (
	"flag"
	"log"
	"os"
	"regexp"
	"slices"
)

var (
	python  = flag.String("python", "python3", "a Python that has patsy and statsmodels")
	rscript = flag.String("rscript", "Rscript", "an Rscript; a job whose package it lacks is left blank")
	alone   = flag.Bool("alone", false, "time termwise only")
	only    = flag.String("run", "", "time only the jobs whose kind and formula match this regular expression")
)

func main() {
	log.SetFlags(0)
	flag.Parse()

	pattern, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}
	chosen := slices.DeleteFunc(jobs(), func(j job) bool { return !pattern.MatchString(j.String()) })
	pythonPeer, rPeer := peer{*python, pythonScript}, peer{*rscript, rScript}
	if *alone {
		pythonPeer, rPeer = peer{}, peer{}
	}
	if err := compare(chosen, pythonPeer, rPeer); err != nil {
		log.Fatal(err)
	}
}

// compare times each job in termwise and in the peers, and prints the results.
func compare(chosen []job, python, r peer) error {
	folder, err := os.MkdirTemp("", "termwise-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)

	var results []result
	// What was timed is printed even if a later job fails.
	defer func() { printResults(results) }()
	for _, j := range chosen {
		if j.table.data() == nil {
			log.Printf("leaving out %v, whose data need R and lme4", j)
			continue
		}
		log.Print("timing ", j)
		timed, err := timeJob(j, folder, python, r)
		if err != nil {
			return err
		}
		results = append(results, timed)
	}
	return nil
}

// timeJob times the three tools one after the other, so that they meet the
// machine in the same state.
func timeJob(j job, folder string, python, r peer) (result, error) {
	timed := result{job: j}
	w, err := j.prepare(j, folder)
	if err != nil {
		return timed, err
	}
	if timed.ours, err = measure(w, j.calls()); err != nil {
		return timed, err
	}
	if timed.ours.cells > 0 {
		if timed.fill, err = measure(fill(timed.ours.cells), 1); err != nil {
			return timed, err
		}
	}
	if timed.python, err = python.time(j, folder); err != nil {
		return timed, err
	}
	timed.r, err = r.time(j, folder)
	return timed, err
}
