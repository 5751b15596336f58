package fit

import (
	"github.com/termwise/termwise/traits"
)

// statistical gives a model the usual traits where it has none of its own.
type statistical struct{ model traits.Model }

func (s statistical) ImplicitIntercept() bool {
	_, own := s.model.(traits.InterceptImplier)
	return !own || traits.ImplicitIntercept(s.model)
}

func (s statistical) DropIntercept() bool { return traits.DropIntercept(s.model) }

func (s statistical) Promotion() traits.Promotion {
	if _, own := s.model.(traits.Promoter); own {
		return traits.PromotionOf(s.model)
	}
	return traits.FullRank
}

func (s statistical) OwnGrammar() traits.Grammar { return traits.GrammarOf(s.model) }
