package solve

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/term"
)

var errInfinite = errors.New("the value is infinite, which cannot be fitted; to drop such rows, make it missing, as where(t > 0, log(t), np.nan) does for a logarithm")

// CheckInputs blames a value that cannot be fitted.
func (r Reader) CheckInputs(in *Inputs) error {
	err := in.checkColumns(in.predictors, r.design.Predictors())
	for k, part := range in.parts {
		err = cmp.Or(err, in.checkColumns(part, r.parts[k]))
	}
	return cmp.Or(err, in.checkOffsetsAndWeights(), r.checkResponses(in))
}

// checkColumns blames the term of the first infinite cell of a matrix.
func (in *Inputs) checkColumns(x cells, layout *apply.Layout) error {
	i, j, found := x.findInfinite()
	if !found {
		return nil
	}
	return in.blame(layout.Terms()[layout.Column(j).Term], i, errInfinite)
}

func (in *Inputs) checkOffsetsAndWeights() error {
	for _, a := range in.auxiliary {
		role := a.Term.Role()
		if role != term.OffsetRole && role != WeightsRole && role != CountsRole {
			continue
		}
		for i, v := range a.Factors[0].Numbers[0] {
			switch {
			case role == term.OffsetRole && in.prior(i) == 0:
			case notFinite(v):
				return in.blame(a.Term, i, errInfinite)
			case v < 0 && role != term.OffsetRole:
				return in.blame(a.Term, i, fmt.Errorf("the weight %v is negative", v))
			}
		}
	}
	return nil
}

func (r Reader) checkResponses(in *Inputs) error {
	response := in.response.RawMatrix()
	for k, v := range response.Data {
		var err error
		switch {
		case notFinite(v):
			err = errInfinite
		case r.pair && v < 0:
			err = fmt.Errorf("the count %v is negative", v)
		case !r.pair && r.family != nil && in.prior(k) != 0:
			err = r.family.Check(v)
		}
		if err == nil {
			continue
		}
		blamed := r.design.Formula().Response()
		layout := r.design.Response()
		if response.Cols > 1 {
			blamed = layout.Terms()[layout.Column(k%response.Cols).Term]
		}
		return in.blame(blamed, k/response.Cols, err)
	}
	return nil
}
