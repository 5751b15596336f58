package modelcols

import "github.com/termwise/termwise/term"

// checkGroups treats a group that center(x, by=g) or the like has not learned as
// an unseen level. The function has made its row missing, which is all that
// [UnseenAsMissing] asks. Otherwise it is an error, unless the row has a missing
// value anyway.
func (b *block) checkGroups() error {
	if b.plan.unseenMissing {
		return nil
	}
	return b.machine.CheckGroups(func(row int) bool {
		for i := range b.plan.factors {
			if b.isMissing(i, row) && !learnedByGroup(b.plan.factors[i].term) {
				return true
			}
		}
		return false
	})
}

// learnedByGroup reports whether an unseen group could be why t is missing.
func learnedByGroup(t term.Term) bool {
	found := false
	term.Walk(t, func(t term.Term) bool {
		if call, ok := t.(term.FunctionTerm); ok {
			_, perGroup := call.Function().(term.PerGroup)
			found = found || perGroup
		}
		return !found
	})
	return found
}
