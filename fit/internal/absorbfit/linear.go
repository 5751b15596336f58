package absorbfit

import (
	"bytes"
	"encoding/gob"
	"math"

	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/internal/dense"
	"github.com/termwise/termwise/fit/internal/qr"
	"github.com/termwise/termwise/fit/internal/within"
)

// LinearPasses is the most passes that least squares makes, once it has a design.
// Most fits make two, or three for robust errors.
const LinearPasses = 6

// phase is the pass that a linear fit makes next.
type phase uint8

const (
	surveying phase = iota // which also sums, unless slopes need their basis first
	summing
	squaring
	scoring
	finished
)

// Linear is a fit by least squares or two-stage least squares, between two passes.
// Like its passes, it can be encoded, so the same code runs on one machine and on many.
type Linear struct {
	problem
	learned learned

	// These follow from what is learned.
	system     *within.System // see [Linear.equations]
	regression *regression
	estimate   fit.Estimate
}

// learned is what a linear fit has from its passes so far.
type learned struct {
	Phase  phase
	Census census
	Rows   within.Sorted
	Basis  within.Basis

	Lengths   []float64    // of the variables
	Negated   within.Table // their effects, times -1
	Converged bool         // whether those are within the tolerance
	Refined   bool         // whether they were solved for twice

	Triangle *qr.Triangle
	Scores   scores
}

// NewLinear returns a fit of a frame's design that has made no pass.
func NewLinear(mf *fit.Frame) (*Linear, error) {
	p, err := newProblem(mf)
	if err != nil {
		return nil, err
	}
	return &Linear{problem: p}, nil
}

// FitLinear makes all the passes on this machine.
func FitLinear(mf *fit.Frame) (fit.Estimate, error) {
	l, err := NewLinear(mf)
	if err != nil {
		return fit.Estimate{}, err
	}
	for !l.Done() {
		pass, err := l.Scan(mf)
		if err == nil {
			err = l.Advance(pass)
		}
		if err != nil {
			return fit.Estimate{}, err
		}
	}
	return l.Estimate(), nil
}

// Done reports whether no pass is left.
func (l *Linear) Done() bool { return l.learned.Phase == finished }

// NewPass returns the next pass, with no rows seen.
func (l *Linear) NewPass() *Pass {
	return &Pass{
		phase:        l.learned.Phase,
		problem:      l.problem,
		regression:   l.regression,
		reader:       reader{structure: l.Structure, basis: l.learned.Basis},
		residualizer: residualizer{structure: l.Structure, negated: l.learned.Negated},
	}
}

// Scan makes the next pass over the rows of a frame with the fit's design.
func (l *Linear) Scan(mf *fit.Frame) (*Pass, error) { return fit.Fold(l.withLanes(mf), l.NewPass) }

// Advance takes in a pass over all the rows.
func (l *Linear) Advance(p *Pass) (err error) {
	known := &l.learned
	switch known.Phase {
	case surveying:
		known.Census = p.gathered.Census
		if known.Census.Weight == 0 {
			return errNoWeight
		}
		if known.Rows, known.Basis, _, err = l.sort(p.gathered.Pieces); err != nil {
			return err
		}
		p.gathered.Pieces = nil
		if l.shape.HasSlopes() {
			known.Phase = summing
			return nil
		}
		return l.solve(&p.gathered.Sums)
	case summing:
		return l.solve(&p.gathered.Sums)
	case squaring:
		known.Triangle = p.gathered.Squares.Triangle
		known.Phase = l.afterSquaring()
	case scoring:
		known.Scores = p.gathered.Scores
		known.Phase = finished
	}
	return l.derive()
}

// equations returns the normal equations of the effects, which a pass does not need.
func (l *Linear) equations() *within.System {
	if l.system == nil {
		l.system = l.newSystem(l.learned.Rows)
	}
	return l.system
}

// solve finds the effects of the variables, or corrects those that were found.
func (l *Linear) solve(sums *groupSums) error {
	known := &l.learned
	lengths, err := sums.lengths()
	if err != nil {
		return err
	}
	known.Refined = known.Lengths != nil
	if !known.Refined {
		known.Lengths = lengths
		known.Negated = within.NewTable(len(lengths), l.shape.Effects)
	}
	effects, converged := l.equations().Solve(sums.ByEffect, lengths, within.Tightest)
	known.Negated.AddScaled(-1, effects)
	known.Converged = converged
	known.Phase = squaring
	return nil
}

func (l *Linear) afterSquaring() phase {
	known := &l.learned
	switch {
	case !known.Refined && len(l.Factors) > 0 && needsRefining(known.Triangle.Factor(), known.Lengths):
		return summing
	case l.isRobust():
		return scoring
	}
	return finished
}

// needsRefining reports whether the effects took so much of some variable that
// their error, which is a share of the whole, may matter to what is left.
func needsRefining(factor dense.Matrix, lengths []float64) bool {
	const leastShare = 1e-2
	left := columnLengths(factor)
	for v, length := range lengths {
		if left[v] < leastShare*length {
			return true
		}
	}
	return false
}

// derive works out what the phase needs from what is learned.
func (l *Linear) derive() (err error) {
	known := &l.learned
	if known.Phase < scoring {
		return nil
	}
	if l.regression == nil {
		if l.regression, err = l.regress(known.Triangle, known.Lengths); err != nil {
			return err
		}
	}
	if known.Phase == finished {
		l.estimate, err = l.conclude()
	}
	return err
}

// conclude makes the estimate of a finished fit.
func (l *Linear) conclude() (fit.Estimate, error) {
	known, r := &l.learned, l.regression
	c := l.newConclusion(l.equations(), known.Rows, r, known.Census)
	c.setEffects(r.main.effectsOf(known.Negated, l.shape.Effects), known.Basis, known.Negated, known.Lengths)
	c.setConverged(known.Converged)

	tally, rss := known.Census, r.main.rss
	n := tally.Observations
	saved := &c.state.Saved
	saved.Deviance = number(rss)
	saved.Dispersion = number(rss / c.residualDOF)
	saved.Centered = r.spansConstant
	saved.NullDeviance = number(tally.total(r.spansConstant))
	if len(l.Factors) > 0 && !r.isAbsorbed(l.response()) {
		saved.WithinR2 = number(1 - rss/(r.left[l.response()]*r.left[l.response()]))
	}
	if len(l.endogenous) == 0 {
		saved.LogLikelihood = number(tally.LogWeights/2 - n/2*(math.Log(2*math.Pi*rss/n)+1))
	}
	if r.isExact() {
		c.warnOfExactFit()
	}
	c.estimate.Family = fit.Gaussian{}
	return c.finish(&known.Scores, false)
}

// Estimate returns the fit, once it is done.
func (l *Linear) Estimate() fit.Estimate { return l.estimate }

// MarshalBinary encodes what the fit has learned.
func (l *Linear) MarshalBinary() ([]byte, error) { return encode(&l.learned) }

// MarshalForScans is [Linear.MarshalBinary] without the rows, which passes do not read.
// A fit that is restored from it can make a pass, but cannot advance.
func (l *Linear) MarshalForScans() ([]byte, error) {
	if l.Done() {
		return l.MarshalBinary()
	}
	known := l.learned
	known.Rows = within.Sorted{}
	return encode(&known)
}

// UnmarshalBinary restores either into a new fit of the same design.
func (l *Linear) UnmarshalBinary(data []byte) error {
	*l = Linear{problem: l.problem}
	if err := decode(data, &l.learned); err != nil {
		return err
	}
	return l.derive()
}

// Pass is what one pass has gathered from some of the rows.
type Pass struct {
	gathered gathered

	phase        phase
	problem      problem
	regression   *regression
	reader       reader
	residualizer residualizer
}

// gathered has a tally for each phase.
type gathered struct {
	Census  census
	Pieces  []within.Rows
	Sums    groupSums
	Squares squares
	Scores  scores
}

// Add implements [fit.Accumulator].
func (p *Pass) Add(m *fit.Matrices) error {
	g := &p.gathered
	if p.phase == surveying {
		g.Census.addPlaces(m)
	}
	if m.Len() == 0 {
		return nil
	}
	b, err := p.reader.read(m)
	if err != nil {
		return err
	}
	switch p.phase {
	case surveying:
		g.Census.add(b)
		if len(p.problem.Factors) > 0 {
			g.Pieces = append(g.Pieces, b.cloneRows())
		}
		if !p.problem.shape.HasSlopes() {
			g.Sums.add(&p.residualizer, b)
		}
	case summing:
		g.Sums.add(&p.residualizer, b)
	case squaring:
		g.Squares.add(&p.residualizer, b)
	case scoring:
		g.Scores.add(p.problem, p.regression.equations(), &p.residualizer, b)
	}
	return nil
}

// Merge implements [fit.Accumulator].
func (p *Pass) Merge(other *Pass) error {
	g, more := &p.gathered, &other.gathered
	g.Census.merge(more.Census)
	g.Pieces = append(g.Pieces, more.Pieces...)
	g.Sums.merge(&more.Sums)
	g.Squares.merge(&more.Squares)
	g.Scores.merge(&more.Scores)
	return nil
}

// MarshalBinary encodes what the pass has gathered.
func (p *Pass) MarshalBinary() ([]byte, error) { return encode(&p.gathered) }

// UnmarshalBinary restores that into a new pass of an equal fit.
func (p *Pass) UnmarshalBinary(data []byte) error { return decode(data, &p.gathered) }

func encode[T any](value *T) ([]byte, error) {
	var b bytes.Buffer
	err := gob.NewEncoder(&b).Encode(value)
	return b.Bytes(), err
}

func decode[T any](data []byte, value *T) error {
	return gob.NewDecoder(bytes.NewReader(data)).Decode(value)
}
