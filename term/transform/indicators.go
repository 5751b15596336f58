package transform

import (
	"errors"
	"maps"
	"slices"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/idiom/identity"
	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/internal/kit"
)

// Indicators returns a column of zeros and ones for each value of the text x,
// in order of code point. These are plain numbers, which can be a function's
// argument, alone or in an interaction. An unseen value is always an error.
func Indicators(x term.Term) term.Term { return term.Stateful(indicating{}, x) }

// indicating is the transform of [Indicators].
type indicating struct{ identity.Builtin }

func (indicating) Name() string                             { return "indicators" }
func (indicating) KeepsMissing() bool                       { return true }
func (indicating) Load(state []byte) (term.Function, error) { return kit.Load[indicated](state) }

func (indicating) NewLearner(args []term.Type) (term.Learner, error) {
	return new(textLearner), oneText(args)
}

func oneText(args []term.Type) error {
	if len(args) != 1 || args[0].Kind != frame.KindText {
		return errors.New("indicators needs one argument, of text")
	}
	return nil
}

// textLearner gathers the distinct texts.
type textLearner struct{ kit.Partial[map[string]bool] }

func (l *textLearner) Learn(args []term.Block) error { return l.add(args[0].Text) }

func (l *textLearner) Merge(other term.Learner) error {
	peer, err := kit.Peer[*textLearner](other)
	if err != nil {
		return err
	}
	return l.add(slices.Collect(maps.Keys(peer.State)))
}

func (l *textLearner) add(texts []string) error {
	if l.State == nil {
		l.State = make(map[string]bool)
	}
	for _, text := range texts {
		l.State[text] = true
	}
	if len(l.State) > limits.BasisColumns {
		return &limits.Error{What: "columns from one function", Limit: limits.BasisColumns, Remedy: "use the factor as a term of its own"}
	}
	return nil
}

func (l *textLearner) Finish() (term.Function, error) {
	return indicated{Levels: slices.Sorted(maps.Keys(l.State))}, nil
}

// indicated is a learned [indicating]. Its levels are sorted.
type indicated struct {
	stepwise
	Levels []string `json:"levels"`
}

func (indicated) Name() string { return "indicators" }

func (f indicated) Result(args []term.Type) (term.Type, error) {
	return kit.Floats(len(f.Levels)), oneText(args)
}

func (f indicated) Eval(dst term.Block, args []term.Block) error {
	for i, text := range args[0].Text {
		if args[0].Missing[i] {
			kit.Blank(dst, i)
			continue
		}
		level, found := slices.BinarySearch(f.Levels, text)
		if !found {
			return kit.AtRow(i, diag.Unknown("level", text, f.Levels))
		}
		for j, column := range dst.Numbers {
			column[i] = truth(j == level)
		}
	}
	return nil
}
