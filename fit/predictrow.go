package fit

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/fit/internal/glm"
)

var (
	notEstimable = &Caveat{Kind: diag.Aliased, Message: ErrNotEstimable.Error()}
	outOfRange   = &Caveat{Kind: diag.OutOfRange, Message: "the predicted mean is outside the range of the family"}
)

// rowPredictor predicts the rows of a block, without allocating. It serves one goroutine.
type rowPredictor struct {
	model    *Model
	settings predictSettings
	link     Link      // between the linear predictor and what is asked for
	identity bool      // whether link is that
	coef     []float64 // of the design's columns, or nil if the model has no linear predictor
	width    int       // the number of values in a row's prediction

	estimable       *estimabilityTest // or nil if every row is
	lowest, highest float64           // of the means that were found to be in range
	linear, offsets []float64

	caveats []*Caveat // of the last row
}

func (m *Model) newRowPredictor(s predictSettings) *rowPredictor {
	p := &rowPredictor{
		model:    m,
		settings: s,
		link:     m.link,
		width:    max(1, len(m.Outputs())),
		lowest:   math.Inf(1),
		highest:  math.Inf(-1),
	}
	if s.linkScale {
		p.link = Identity{}
	}
	p.identity = glm.IsIdentity(p.link)
	if !m.isLinear() {
		return p
	}
	p.coef = m.result.Coef[:m.design.Predictors().Width()]
	if _, judgesRows := m.effects.(Absorber); judgesRows {
		return p
	}
	aliases := m.result.Aliases
	if m.effects != nil { // which may be what determines a column
		aliases = slices.DeleteFunc(slices.Clone(aliases), func(a fitted.Alias) bool { return a.Weights == nil })
	}
	switch len(aliases) {
	case 0:
	case len(m.result.Aliases):
		p.estimable = m.newEstimabilityTest()
	default:
		p.estimable = newNullSpace(aliases, len(m.result.Coef)).newTest()
	}
	return p
}

// linearPredictors returns those of a block, with offsets but without effects.
// The next call reuses the memory.
func (p *rowPredictor) linearPredictors(block *sparseRows) []float64 {
	n := block.Len()
	p.linear = slices.Grow(p.linear[:0], n)[:n]
	p.offsets = slices.Grow(p.offsets[:0], n)[:n]
	if len(p.coef) == 0 {
		clear(p.linear)
	} else {
		block.Predictors.MulVecTo(p.linear, p.coef)
	}
	if offsets := block.OffsetTo(p.offsets); offsets != nil {
		floats.Add(p.linear, offsets)
	}
	return p.linear
}

// predictRow sets dst to the prediction of row i, and p.caveats to its caveats.
func (p *rowPredictor) predictRow(dst []float64, block *sparseRows, i int, linear float64) error {
	p.caveats = p.caveats[:0]
	if p.estimable != nil {
		block.Predictors.DoRowNonZero(i, func(_, j int, v float64) { p.estimable.add(j, v) })
		if !p.estimable.finish() {
			p.caveats = append(p.caveats, notEstimable)
		}
	}
	err := p.complete(dst, Row{Block: block, Index: i, Coef: p.model.result.Coef, Linear: linear})
	isUnseen := func(c *Caveat) bool { return c.Kind == diag.UnseenGroup }
	if p.settings.unseenMissing && (errors.Is(err, ErrUnseenGroup) || slices.ContainsFunc(p.caveats, isUnseen)) {
		fillNaN(dst)
		p.caveats = p.caveats[:0]
		return nil
	}
	return err
}

// complete goes from a row's linear predictor to its prediction.
func (p *rowPredictor) complete(dst []float64, row Row) error {
	m := p.model
	if m.effects != nil {
		effect, err := m.effects.Effect(row)
		if err := p.noteCaveat(err); err != nil {
			return err
		}
		row.Linear += effect
	}
	if m.outputs != nil {
		return p.noteCaveat(m.outputs.Predict(dst, row))
	}
	dst[0] = p.mean(row.Linear)
	if m.family != nil && !p.settings.linkScale && !math.IsNaN(row.Linear) && !p.inRange(dst[0]) {
		p.caveats = append(p.caveats, outOfRange)
	}
	return nil
}

// mean returns what is asked for at a linear predictor.
func (p *rowPredictor) mean(linear float64) float64 {
	if p.identity {
		return linear
	}
	return glm.Mean(p.link, linear)
}

// noteCaveat keeps an error that is a caveat, and returns any other.
func (p *rowPredictor) noteCaveat(err error) error {
	if caveat, ok := errors.AsType[*Caveat](err); ok {
		p.caveats = append(p.caveats, caveat)
		return nil
	}
	return err
}

// inRange reports whether a mean is in the family's range or on its edge. The
// range is an interval, so the family is asked only about new extremes.
func (p *rowPredictor) inRange(mean float64) bool {
	if p.lowest <= mean && mean <= p.highest {
		return true
	}
	if !glm.MeanInRange(p.model.family, mean) {
		return false
	}
	p.lowest = min(p.lowest, mean)
	p.highest = max(p.highest, mean)
	return true
}

func fillNaN(values []float64) {
	for k := range values {
		values[k] = math.NaN()
	}
}
