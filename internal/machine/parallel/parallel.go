// Package parallel shares work among the cores in a way that cannot affect the result.
package parallel

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
)

// Workers returns how many goroutines [Ordered] uses for n tasks.
func Workers(n int) int { return max(1, min(n, runtime.GOMAXPROCS(0))) }

// Ordered runs tasks 0 to n-1 on the given number of goroutines, and hands
// their results to collect one at a time and in order. A task is told which
// worker runs it, so that it can use that worker's scratch space.
//
// The error is that of the earliest task to fail. A panic is returned as an
// error, since the caller could not recover from it in another goroutine.
func Ordered[R any](n, workers int, task func(worker, i int) (R, error), collect func(i int, result R) error) error {
	q := queue[R]{total: n, window: 2 * workers, task: task, collect: collect, ready: make(map[int]outcome[R])}
	q.moved.L = &q.mu
	var wg sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		wg.Go(func() { q.work(worker) })
	}
	q.work(0)
	wg.Wait()
	return q.err
}

// outcome is what a task has returned.
type outcome[R any] struct {
	result R
	err    error
}

// queue is the state of one call of Ordered.
type queue[R any] struct {
	total   int
	window  int // bounds the results that wait for an earlier one
	task    func(worker, i int) (R, error)
	collect func(i int, result R) error

	mu        sync.Mutex
	moved     sync.Cond // is signalled when collected grows
	started   int
	collected int
	ready     map[int]outcome[R]
	err       error
}

// work runs tasks until none is left or one has failed. It holds the lock except while it calls out.
func (q *queue[R]) work(worker int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for q.err == nil && q.started < q.total {
		if q.started >= q.collected+q.window {
			q.moved.Wait()
			continue
		}
		i := q.started
		q.started++
		var done outcome[R]
		done.err = q.unlocked(func() (err error) {
			done.result, err = q.task(worker, i)
			return err
		})
		q.ready[i] = done
		q.drain()
	}
}

// drain collects the results that are next in order. Taking a result out of
// ready is what keeps a second worker from collecting at the same time.
func (q *queue[R]) drain() {
	for q.err == nil {
		i := q.collected
		next, found := q.ready[i]
		if !found {
			return
		}
		delete(q.ready, i)
		if next.err == nil {
			next.err = q.unlocked(func() error { return q.collect(i, next.result) })
		}
		q.err = next.err
		q.collected++
		q.moved.Broadcast()
	}
}

func (q *queue[R]) unlocked(f func() error) error {
	q.mu.Unlock()
	defer q.mu.Lock()
	return Protect(f)
}

// ErrPanic is what a panic in a task turns into.
var ErrPanic = errors.New("panic while processing rows")

// Protect calls f, and returns a panic in it as an error, as [Ordered] does for its tasks.
func Protect(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%w: %v", ErrPanic, cause)
		}
	}()
	return f()
}
