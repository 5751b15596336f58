package apply

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/traits"
)

// LoadOption hands a loader the code that a saved design names. A coding needs
// none, since it is saved as its matrices.
type LoadOption func(*loader)

// Functions offers a user's own functions to a loader.
func Functions(functions ...term.Function) LoadOption {
	return func(l *loader) { l.functions = append(l.functions, functions...) }
}

// Transforms offers a user's own transforms to a loader.
func Transforms(transforms ...term.Transform) LoadOption {
	return func(l *loader) { l.transforms = append(l.transforms, transforms...) }
}

// Load reads a design that [Design.Save] wrote. A file that is truncated,
// edited, or from a newer version is an error. So is one that needs a function
// which was not offered; that error is a [*diag.UnknownError].
//
// The loaded formula is [term.Equal] to the saved one, and gives the same
// columns. A file of version 1 does not have the names inside a factor, such as
// lead(x, 1) in log(lead(x, 1)), so such a factor is found by its name alone.
func Load(r io.Reader, opts ...LoadOption) (*Design, error) {
	saved, err := savefile.Read[savedDesign](r, savefile.Design)
	if err != nil {
		return nil, err
	}
	var l loader
	options.Apply(&l, opts)
	d, err := l.design(saved)
	if err != nil && !errors.Is(err, errNotOffered) {
		err = savefile.Invalid(err)
	}
	return d, err
}

type loader struct {
	functions  []term.Function
	transforms []term.Transform
	factors    []term.Concrete         // those of the design, once they are loaded
	profiles   map[string]term.Profile // by variable
}

func (l *loader) design(saved savedDesign) (*Design, error) {
	convention := slices.Index([]string{term.StatsModels.String(), term.Patsy.String()}, saved.Convention)
	promotion := slices.Index(promotionNames, saved.Promotion)
	if convention < 0 || promotion < 0 {
		return nil, errors.New("unknown convention or promotion")
	}
	if err := l.loadProfiles(saved.Variables); err != nil {
		return nil, err
	}
	if err := l.loadFactors(saved.Factors); err != nil {
		return nil, err
	}
	var response term.Term
	if len(saved.Response) > 0 {
		response = l.sum(saved.Response)
	}
	f := term.Formula(response, l.sum(saved.Predictors)).WithConvention(term.Convention(convention))
	if err := term.Err(f); err != nil {
		return nil, err
	}
	ordered, err := inOrder(term.Terms(f), saved.Order)
	if err != nil {
		return nil, err
	}
	d, err := newDesign(f, ordered, traits.Promotion(promotion))
	if err != nil {
		return nil, err
	}
	d.warnings = saved.Warnings
	d.reading = saved.ReadOptions
	return d, nil
}

// inOrder returns the predictors that make columns, in the saved order.
func inOrder(predictors []term.Term, order []int) ([]term.Term, error) {
	var wanted []int
	for i, t := range predictors {
		if !makesNoColumns(t) {
			wanted = append(wanted, i)
		}
	}
	if !slices.Equal(slices.Sorted(slices.Values(order)), wanted) {
		return nil, errors.New("the order does not list each term once")
	}
	ordered := make([]term.Term, len(order))
	for at, i := range order {
		ordered[at] = predictors[i]
	}
	return ordered, nil
}

func (l *loader) sum(saved []savedTerm) term.Term {
	terms := make([]term.Term, len(saved))
	for i, s := range saved {
		terms[i] = l.term(s)
	}
	sum, err := checkedSum(terms)
	if err == nil && len(term.Terms(sum)) != len(terms) {
		return term.Invalid(errors.New("a term is repeated"))
	}
	return sum
}

func (l *loader) term(saved savedTerm) term.Term {
	switch {
	case saved.Intercept != nil:
		return term.InterceptTerm{Present: *saved.Intercept}
	case len(saved.Subterms) == 0:
		return term.Invalid(errors.New("a term is empty"))
	case saved.Role != nil:
		return newAuxiliary(*saved.Role, saved.Notation, l.uses(saved.Subterms[0]), saved.Constants)
	}
	return l.interaction(saved.Subterms)
}

// interaction returns the term that has the given subterms. The last has all its factors.
func (l *loader) interaction(saved [][]savedUse) term.Term {
	subterms := make([]term.Term, len(saved))
	for i, uses := range saved {
		subterms[i] = term.Interact(l.uses(uses)...)
		if term.Err(subterms[i]) != nil {
			return subterms[i]
		}
	}
	whole := subterms[len(subterms)-1]
	for _, subterm := range subterms {
		if term.Degree(subterm) == 0 || !term.Equal(term.Interact(whole, subterm), whole) {
			return term.Invalid(errors.New("a subterm is not part of its term"))
		}
	}
	if interaction, ok := whole.(term.InteractionTerm); ok && len(subterms) > 1 {
		return interaction.WithSubterms(subterms...)
	}
	return whole
}

func (l *loader) uses(saved []savedUse) []term.Term {
	operands := make([]term.Term, len(saved))
	for i, use := range saved {
		operands[i] = l.use(use)
	}
	return operands
}

func (l *loader) use(saved savedUse) term.Term {
	if saved.Part != nil {
		return l.part(*saved.Part)
	}
	if saved.Factor == nil || *saved.Factor < 0 || *saved.Factor >= len(l.factors) {
		return term.Invalid(errors.New("a term uses a factor that is not listed"))
	}
	factor := l.factors[*saved.Factor]
	categorical, ok := factor.(term.CategoricalTerm)
	if !ok {
		return factor
	}
	rank := slices.Index(rankNames, saved.Rank)
	if rank < 0 {
		return term.Invalid(fmt.Errorf("unknown rank %q", saved.Rank))
	}
	return categorical.WithRank(term.Rank(rank))
}

func (l *loader) part(saved savedPart) term.Term {
	promotion := slices.Index(rankNames, saved.Promotion)
	if promotion < 0 {
		return term.Invalid(fmt.Errorf("unknown promotion %q", saved.Promotion))
	}
	return term.Part(l.sum(saved.Terms), term.PartTraits{
		ImplicitIntercept: saved.ImplicitIntercept,
		DropIntercept:     saved.DropIntercept,
		Promotion:         term.Rank(promotion),
		Beside:            saved.Beside,
	})
}

func (l *loader) loadFactors(saved []savedFactor) error {
	seen := make(map[string]bool)
	for _, s := range saved {
		factor, err := l.factor(s)
		if err != nil {
			return err
		}
		key := term.Key(factor)
		if seen[key] {
			return fmt.Errorf("repeated factor %q", s.Name)
		}
		seen[key] = true
		l.factors = append(l.factors, factor)
	}
	return nil
}

func (l *loader) factor(saved savedFactor) (term.Concrete, error) {
	source := l.expression(saved.Value)
	if saved.Groups != nil {
		return loadGroups(source, saved.Groups)
	}
	source = withSavedName(source, saved)
	if saved.Coding != nil {
		return term.NewCategorical(source, loadedCoding{saved.Coding}, saved.Levels)
	}
	continuous, err := term.NewContinuous(source, saved.Width)
	return continuous.WithSummary(loadSummary(saved.Summary)), err
}
