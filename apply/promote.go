package apply

// Promotion decides which categorical factors get a column for every level.
//
// The indicators of a factor span two things: the constant, and the contrasts
// between levels that its reduced coding gives. Multiplying out, an interaction
// spans one piece for each subset of its categorical factors, namely the
// interaction of their reduced codings. On fully crossed data the pieces are
// linearly independent. So a matrix has full rank and spans all its terms
// exactly if it holds every piece of every term once. Terms with different
// numeric factors have no piece in common.
//
// Each term therefore emits the pieces that no earlier term has emitted. To
// keep columns readable, two pieces that differ in one factor merge into one
// subterm with that factor in full rank.
//
// In 1 + a&b, the intercept takes the piece {}, and leaves {a}, {b} and {a,b}
// to the interaction. {a} merges with {a,b}, giving reduced a times full b.
// {b} has nothing to merge with and stays, reduced. With two levels each, that
// is 1 + 2 + 1 = 4 columns.

import (
	"cmp"
	"container/heap"
	"encoding/binary"
	"maps"
	"math/bits"
	"slices"

	"github.com/termwise/termwise/limits"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// promoter codes the terms of one matrix, and remembers what they span.
type promoter struct {
	convention term.Convention
	rule       traits.Promotion
	ids        map[string]int  // numbers the factors, by key
	spanned    map[string]bool // pieces, by the numbers of their factors
}

func newPromoter(convention term.Convention, rule traits.Promotion) *promoter {
	return &promoter{convention: convention, rule: rule, ids: make(map[string]int), spanned: make(map[string]bool)}
}

// spanIntercept counts the piece with no factors as spanned.
func (p *promoter) spanIntercept() { p.spanned[""] = true }

// follow counts as spanned what another matrix spans. It must come before promote.
func (p *promoter) follow(other *promoter) {
	maps.Copy(p.ids, other.ids)
	maps.Copy(p.spanned, other.spanned)
}

// promote returns the terms, in their order, with their factors coded by the rule.
func (p *promoter) promote(terms []term.Term) ([]term.Term, error) {
	if slices.ContainsFunc(terms, term.HasIntercept) {
		p.spanIntercept()
	}
	if p.rule == traits.Never {
		return terms, nil
	}
	coded := slices.Clone(terms)
	for _, i := range byDegree(terms) {
		if !term.IsMatrix(terms[i]) || term.Degree(terms[i]) == 0 {
			continue
		}
		var err error
		coded[i], err = p.code(p.split(terms[i]))
		if err != nil {
			return nil, err
		}
	}
	return coded, nil
}

// fullRank returns the form that a promoted factor takes.
func (p *promoter) fullRank() term.Rank {
	if p.convention == term.Patsy && p.rule == traits.FullRank {
		return term.Full
	}
	return term.PerLevel
}

// subset is a set of a term's factors, as a bit for each position.
type subset uint64

// splitTerm is a term's factors, and which of them are categorical.
type splitTerm struct {
	factors     []term.Term
	categorical subset
	byID        []numbered // the factors, in the order of their numbers
}

// numbered is a factor's number in the promoter, and its position in a term.
type numbered struct{ id, position int }

// split numbers the factors of t.
func (p *promoter) split(t term.Term) splitTerm {
	s := splitTerm{factors: term.Factors(t)}
	for position, factor := range s.factors {
		key := term.Key(factor)
		if _, known := p.ids[key]; !known {
			p.ids[key] = len(p.ids)
		}
		s.byID = append(s.byID, numbered{p.ids[key], position})
		if _, ok := factor.(term.CategoricalTerm); ok {
			s.categorical |= 1 << position
		}
	}
	slices.SortFunc(s.byID, func(a, b numbered) int { return cmp.Compare(a.id, b.id) })
	return s
}

// has reports whether the piece includes a factor. Every piece has the numeric ones.
func (s splitTerm) has(piece subset, position int) bool {
	return (piece|^s.categorical)>>position&1 == 1
}

// key appends to buffer the numbers of the factors in a piece, which identify it in any term.
func (s splitTerm) key(buffer []byte, piece subset) []byte {
	for _, factor := range s.byID {
		if s.has(piece, factor.position) {
			buffer = binary.AppendUvarint(buffer, uint64(factor.id))
		}
	}
	return buffer
}

// code returns a term as the subterms that emit its unspanned pieces.
func (p *promoter) code(s splitTerm) (term.Term, error) {
	if p.rule == traits.Always {
		return p.subterm(s, s.categorical, s.categorical), nil
	}
	pieces, err := p.claim(s)
	if err != nil {
		return nil, err
	}
	promoted := merge(pieces, s.categorical)
	var subterms []term.Term
	for _, piece := range pieces {
		if full, left := promoted[piece]; left {
			subterms = append(subterms, p.subterm(s, piece, full))
		}
	}
	whole := subterms[len(subterms)-1] // the piece with every factor comes last
	if interaction, ok := whole.(term.InteractionTerm); ok && len(subterms) > 1 {
		return interaction.WithSubterms(subterms...), nil
	}
	return whole, nil
}

// claim returns, in order, the pieces of a term that are not yet spanned. It
// searches down from the whole, since all below a spanned piece is spanned.
func (p *promoter) claim(s splitTerm) ([]subset, error) {
	key := s.key(nil, s.categorical)
	p.spanned[string(key)] = true
	pieces := []subset{s.categorical}
	for next := 0; next < len(pieces); next++ {
		for factor := range pieces[next].each {
			smaller := pieces[next] &^ factor
			key = s.key(key[:0], smaller)
			if !p.spanned[string(key)] {
				p.spanned[string(key)] = true
				pieces = append(pieces, smaller)
			}
		}
		if len(p.spanned) > 2*limits.Terms {
			return nil, &limits.Error{
				What: "terms, counting those that interactions of categorical factors imply", Limit: 2 * limits.Terms,
				Remedy: "combine the factors into one column",
			}
		}
	}
	slices.SortFunc(pieces, comparePieces)
	return pieces, nil
}

// each yields the members of s, leftmost factor first.
func (s subset) each(yield func(subset) bool) {
	for s != 0 && yield(s&-s) {
		s &= s - 1
	}
}

// comparePieces orders pieces by size, and then by their leftmost difference.
func comparePieces(a, b subset) int {
	return cmp.Or(
		cmp.Compare(bits.OnesCount64(uint64(a)), bits.OnesCount64(uint64(b))),
		cmp.Compare(bits.Reverse64(uint64(b)), bits.Reverse64(uint64(a))),
	)
}

// merge returns the pieces that are left after merging, each with its
// full-rank factors. The earliest piece that can merge always goes first, into
// the earliest that can take it, which is what makes the columns patsy's.
func merge(ordered []subset, all subset) map[subset]subset {
	promoted := make(map[subset]subset, len(ordered))
	for _, piece := range ordered {
		promoted[piece] = 0
	}
	waiting := pieceHeap(slices.Clone(ordered))
	for len(waiting) > 0 {
		piece := heap.Pop(&waiting).(subset)
		full, left := promoted[piece]
		if !left {
			continue
		}
		for extra := range (all &^ piece).each {
			// Two pieces merge only if the same factors are in full rank in both.
			if fullInLarger, exists := promoted[piece|extra]; !exists || fullInLarger != full {
				continue
			}
			delete(promoted, piece)
			promoted[piece|extra] |= extra
			for factor := range piece.each { // passed over before, these may fit now
				sibling := (piece | extra) &^ factor
				if _, exists := promoted[sibling]; exists && comparePieces(sibling, piece) < 0 {
					heap.Push(&waiting, sibling)
				}
			}
			break
		}
	}
	return promoted
}

// pieceHeap yields the earliest piece first.
type pieceHeap []subset

func (h pieceHeap) Len() int           { return len(h) }
func (h pieceHeap) Less(i, j int) bool { return comparePieces(h[i], h[j]) < 0 }
func (h pieceHeap) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *pieceHeap) Push(piece any)    { *h = append(*h, piece.(subset)) }

func (h *pieceHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// subterm returns the interaction of the factors in a piece, with those in full promoted.
func (p *promoter) subterm(s splitTerm, piece, full subset) term.Term {
	var factors []term.Term
	for position, factor := range s.factors {
		if full>>position&1 == 1 {
			factor = factor.(term.CategoricalTerm).WithRank(p.fullRank())
		}
		if s.has(piece, position) {
			factors = append(factors, factor)
		}
	}
	return term.Interact(factors...)
}
