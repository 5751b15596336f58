package term

// Go cannot compare closures, and a program often makes the same one twice. So
// two functions of one name are told apart by their values. Each is tried on a
// fixed ladder of numbers. Where it is flat and then changes, bisection finds the
// point of change, so that two thresholds differ however close they are.
//
// This happens only where one function would otherwise stand for the other.

import (
	"math"
	"slices"
	"sync"

	"github.com/termwise/termwise/frame"
)

// behaviour is what probing found of a function.
type behaviour struct {
	once   sync.Once
	values []float64 // nil if it does not take numbers
}

// behavesAs reports whether two plain functions of the given number of
// arguments agree wherever they are probed.
func (c *callee) behavesAs(other *callee, arguments int) bool {
	own := c.probed(arguments)
	return own != nil && slices.EqualFunc(own, other.probed(arguments), sameNumber)
}

func sameNumber(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func (c *callee) probed(arguments int) []float64 {
	c.behaviour.once.Do(func() {
		if p, ok := newProbe(c.plain, arguments); ok {
			c.behaviour.values = p.run()
		}
	})
	return c.behaviour.values
}

// ladder returns the numbers to try, in order: the whole ones that codes, counts
// and years take, and others of every ordinary size.
func ladder() []float64 {
	const (
		mostWhole = 2100
		smallest  = 1e-6
		largest   = 1e9
		ratio     = 1.3
	)
	points := []float64{0}
	for x := 1.0; x <= mostWhole; x++ {
		points = append(points, x, -x)
	}
	for x := smallest; x < largest; x *= ratio {
		points = append(points, x, -x)
	}
	slices.Sort(points)
	return points
}

// probe evaluates a function at one point at a time.
type probe struct {
	function Function
	args     []Block
	result   Block
}

func newProbe(f Function, arguments int) (p probe, ok bool) {
	number := Type{Kind: frame.KindFloat, Width: 1}
	result, err := f.Result(slices.Repeat([]Type{number}, arguments))
	if err != nil || result.Kind == frame.KindText {
		return probe{}, false
	}
	p = probe{function: f, result: oneRow(result)}
	for range arguments {
		p.args = append(p.args, oneRow(number))
	}
	return p, true
}

func oneRow(t Type) Block {
	block := Block{Type: t}
	for range t.Width {
		block.Numbers = append(block.Numbers, []float64{0})
	}
	return block
}

// run returns the function's values on the ladder, and the ends of its flat stretches.
func (p probe) run() []float64 {
	var found, previous []float64
	wasFlat := false
	points := ladder()
	for i, x := range points {
		values := p.at(x)
		flat := slices.EqualFunc(values, previous, sameNumber)
		if wasFlat && !flat {
			found = append(found, p.lastFlat(points[i-1], x, previous))
		}
		found = append(found, values...)
		previous, wasFlat = values, flat
	}
	return found
}

// lastFlat returns the last number from low to high at which the function has the values that it has at low.
func (p probe) lastFlat(low, high float64, values []float64) float64 {
	const halvings = 64 // enough to reach neighbouring floats
	for range halvings {
		middle := (low + high) / 2
		if slices.EqualFunc(p.at(middle), values, sameNumber) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// at returns the function's values where its first argument is x, and the
// others are different numbers that go with x. There are none if it fails,
// since x may be outside what it was written for.
func (p probe) at(x float64) (values []float64) {
	defer func() {
		if recover() != nil {
			values = nil
		}
	}()
	for k, arg := range p.args {
		arg.Numbers[0][0] = x/float64(k+1) + float64(k)
	}
	if p.function.Eval(p.result, p.args) != nil {
		return nil
	}
	return slices.Concat(p.result.Numbers...)
}
