package solve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/contrasts"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/internal/stage/eval"
	"github.com/termwise/termwise/schema"
	"github.com/termwise/termwise/term"
	"github.com/termwise/termwise/term/transform"
	"github.com/termwise/termwise/traits"
)

// Weights and clusters are non-matrix terms, so that one mask covers them too.
const (
	WeightsRole  = "weights"
	CountsRole   = "counts"
	ClusterRole  = "cluster"
	CompleteRole = "complete" // its factors only drop rows, so every model can use it
)

// Extras are the terms that a fit has beside its formula. Each may be nil.
type Extras struct {
	Weights, Counts term.Term
	Cluster         term.Term // a sum of the ways of clustering
}

// IsZero reports whether there are none.
func (e Extras) IsZero() bool { return e.Weights == nil && e.Counts == nil && e.Cluster == nil }

// AddTo returns f with the extras among its predictors.
func (e Extras) AddTo(f term.FormulaTerm) (term.FormulaTerm, error) {
	if err := term.Err(f); err != nil {
		return f, err
	}
	if !term.HasResponse(f) {
		return f, errors.New("the formula has no response; write it as y ~ x")
	}
	for _, w := range f.Warnings() {
		if w.Kind == diag.ResponseRemoval { // which a matrix may mean, but a fit never does
			return f, errors.New(w.Message)
		}
	}
	terms := []term.Term{f.Predictors()}
	if e.Weights != nil {
		terms = append(terms, term.Auxiliary(WeightsRole, e.Weights))
	}
	if e.Counts != nil {
		terms = append(terms, term.Auxiliary(CountsRole, e.Counts))
	}
	if e.Cluster != nil {
		terms = append(terms, clusterTerms(e.Cluster))
	}
	f = f.WithSides(f.Response(), term.Sum(terms...))
	return f, term.Err(f)
}

// clusterTerms returns a term for each way of clustering in a sum.
func clusterTerms(ways term.Term) term.Term {
	if err := term.Err(ways); err != nil {
		return term.Invalid(err)
	}
	terms := term.Terms(ways)
	for i, way := range terms {
		terms[i] = term.Auxiliary(ClusterRole, term.Group(way))
	}
	if len(terms) == 0 {
		return term.Invalid(errors.New("there is nothing to cluster by"))
	}
	return term.Sum(terms...)
}

// Apply is apply.Schema for a fit, in which a response of two levels is the
// indicator of its last.
func Apply(f term.FormulaTerm, sch *schema.Schema, model traits.Model) (*apply.Design, error) {
	sch, err := CodeResponse(f.Response(), sch, 2)
	if err != nil {
		return nil, err
	}
	return apply.Schema(f, sch, model)
}

// CodeResponse returns the schema in which a response, if it is a categorical
// factor, has one column: the index of its level. It must have from 2 to most levels.
func CodeResponse(response term.Term, sch *schema.Schema, most int) (*schema.Schema, error) {
	learned, _ := sch.Lookup(response)
	factor, ok := learned.(term.CategoricalTerm)
	if !ok {
		return sch, nil
	}
	levels := factor.Levels()
	if len(levels) < 2 || len(levels) > most {
		return nil, eval.Blame(factor, factor, fmt.Errorf("a categorical response needs 2 levels, but it has %d", len(levels)))
	}
	coding := contrasts.Explicit{Labels: contrasts.Labels("class")}
	if len(levels) == 2 {
		coding.Labels = contrasts.Labels(levels[1].String())
	}
	for index := range levels {
		coding.Rows = append(coding.Rows, []float64{float64(index)})
	}
	recoded, err := term.NewCategorical(factor, coding, levels)
	if err != nil {
		return nil, err
	}
	return sch.Merge(schema.New(recoded)), nil
}

// RefuseRoles fails if the design has a non-matrix term of any other role,
// which would otherwise be ignored in silence.
func RefuseRoles(design *apply.Design, understood ...string) error {
	for _, a := range design.Auxiliary() {
		role := a.Role()
		if role == CompleteRole || slices.Contains(understood, role) {
			continue
		}
		refusal := eval.Blame(a, a, fmt.Errorf("this model cannot use %s%s", role, whoUses[role]))
		if role == WeightsRole || role == CountsRole || role == ClusterRole {
			refusal.Origin = diag.Origin{} // an option is not in the formula, though its variable may be
		}
		return refusal
	}
	return nil
}

// whoUses continues the refusal of a role that one of our other packages has.
var whoUses = map[string]string{
	"random":             " effects; mixed.Linear and mixed.GLM fit them",
	"independent random": " effects; mixed.Linear and mixed.GLM fit them",
	"fe":                 "; absorb.OLS and absorb.GLM fit fixed effects",
	"iv":                 "; absorb.OLS fits instruments",
}

// WithoutClusters is [DropClusters] for a regression whose schema is not at hand.
func WithoutClusters(design *apply.Design, dropped int) (*apply.Design, error) {
	return DropClusters(design, dropped > 0, nil, traits.Statistical{})
}

// DropClusters returns a design less its cluster terms, whose labels a fitted
// model need not keep. If the fit may have dropped rows, terms take their place
// that are missing in the same ones. sch, which may be nil, and model are those
// that the design was made with.
func DropClusters(design *apply.Design, dropped bool, sch *schema.Schema, model traits.Model) (*apply.Design, error) {
	var gaps []term.Term
	for _, a := range design.Auxiliary() {
		if a.Role() != ClusterRole {
			continue
		}
		for _, factor := range clusteringFactors(a) {
			missing, err := gapsOf(factor)
			if err != nil {
				return nil, err
			}
			gaps = append(gaps, term.Auxiliary(CompleteRole, missing))
		}
	}
	if gaps == nil {
		return design, nil
	}
	design = design.Without(ClusterRole)
	if !dropped {
		return design, nil
	}
	f := design.Formula()
	return apply.Schema(f.WithSides(f.Response(), term.Sum(f.Predictors(), term.Sum(gaps...))), sch, model)
}

// clusteringFactors returns the sources of the factors by which a cluster term groups the rows.
func clusteringFactors(a term.AuxiliaryTerm) (factors []term.Term) {
	for _, operand := range a.Operands() {
		switch operand := operand.(type) {
		case term.GroupedTerm:
			factors = append(factors, operand.Source().Operands()...)
		case term.Concrete:
			factors = append(factors, operand.Source())
		}
	}
	return factors
}

// gapsOf returns a number that is missing just where factor is. It has a name
// of its own, so that neither a hint nor a predictor shares it.
func gapsOf(factor term.Term) (term.ContinuousTerm, error) {
	values := term.Rewrite(factor, func(t term.Term) term.Term {
		if view, ok := t.(term.ViewTerm); ok && view.Shift() == 0 {
			return view.Operands()[0]
		}
		if variable, ok := t.(term.VariableTerm); ok {
			// Labels have no summary. Without saying so, the design would seem to lack one.
			none := math.NaN()
			return variable.WithProfile(term.Profile{Summary: term.Summary{Mean: none, Variance: none, Min: none, Max: none}})
		}
		return t
	})
	missing := transform.Where(transform.IsNaN(values), term.Literal(frame.Value{}), term.Const(0))
	return term.NewContinuous(term.Named("clusters of "+term.Name(factor), missing), 1)
}
