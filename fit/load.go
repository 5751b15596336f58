package fit

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/fit/internal/fitted"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/term"
)

// LoadOption hands a loader the code that a saved model names.
type LoadOption func(*loader)

type loader struct {
	design   []apply.LoadOption
	families []Family
	links    []Link
	states   []State
}

func newLoader(opts []LoadOption) *loader {
	l := new(loader)
	options.Apply(l, opts)
	return l
}

// DesignCode offers a loader the functions and transforms of the model's design.
func DesignCode(opts ...apply.LoadOption) LoadOption {
	return func(l *loader) { l.design = append(l.design, opts...) }
}

// OwnFamily offers a loader a user's family, with its default link.
func OwnFamily(family Family) LoadOption {
	return func(l *loader) {
		if family != nil {
			l.families = append(l.families, family)
			l.links = append(l.links, family.DefaultLink())
		}
	}
}

// OwnLink offers a loader a user's link.
func OwnLink(link Link) LoadOption { return func(l *loader) { l.links = append(l.links, link) } }

// OwnState lets a loader read models whose [State] has the type of like. A saved model
// of that state's kind is given a new value of the type. So like serves only as an
// example: it may be empty, and is not modified.
func OwnState(like State) LoadOption {
	return func(l *loader) {
		if like != nil {
			l.states = append(l.states, like)
		}
	}
}

// The kinds of saved model that have no [State].
const (
	RegressionKind = "regression" // from OLS or GLM
	EstimateKind   = "estimate"   // from another estimator
)

// SavedKind reads a saved model and returns its kind: [RegressionKind],
// [EstimateKind], or that of its [State]. It needs none of the model's code.
func SavedKind(r io.Reader) (string, error) {
	saved, err := savefile.Read[fitted.Saved](r, savefile.Model)
	if err != nil {
		return "", err
	}
	return kindOf(&saved.Fit), nil
}

func kindOf(r *fitted.Result) string {
	switch {
	case r.Kind != "":
		return r.Kind
	case r.Covariance != "":
		return RegressionKind
	}
	return EstimateKind
}

// howToLoad names the loader for a kind of model.
func howToLoad(kind string) string {
	switch kind {
	case EstimateKind:
		return "use LoadModel"
	case diag.MixedSyntax, diag.AbsorbSyntax: // the kind is the package's name
		return "use " + kind + ".Load"
	}
	return "load it with the package that fitted it, or offer its state to LoadModel with fit.OwnState"
}

// LoadModel reads a saved model, with what it takes to predict and to test
// coefficients. One that has a state needs [OwnState], or its own package's loader,
// such as mixed.Load or absorb.Load. [SavedKind] tells which.
func LoadModel(r io.Reader, opts ...LoadOption) (*Model, error) {
	saved, err := savefile.Read[fitted.Saved](r, savefile.Model)
	if err != nil {
		return nil, err
	}
	return newLoader(opts).model(saved)
}

// LoadRegression reads a saved [Regression]. It fails as [apply.Load] does.
func LoadRegression(r io.Reader, opts ...LoadOption) (*Regression, error) {
	saved, err := savefile.Read[fitted.Saved](r, savefile.Model)
	if err != nil {
		return nil, err
	}
	if kind := kindOf(&saved.Fit); kind != RegressionKind {
		return nil, fmt.Errorf("the model, of kind %.40q, is from another estimator than OLS or GLM; %s", kind, howToLoad(kind))
	}
	l := newLoader(opts)
	m, err := l.model(saved)
	if err != nil {
		return nil, err
	}
	if m.family, err = l.family(&m.result); err != nil {
		return nil, err
	}
	regression := &Regression{m}
	if err := regression.checkLoaded(); err != nil {
		return nil, savefile.Invalid(err)
	}
	return regression, nil
}

// UnmarshalJSON is [LoadModel] with no options. For a model that needs them,
// unmarshal a json.RawMessage and load that.
func (m *Model) UnmarshalJSON(data []byte) error { return unmarshal(m, data, LoadModel) }

// UnmarshalJSON is [LoadRegression] with no options.
func (r *Regression) UnmarshalJSON(data []byte) error { return unmarshal(r, data, LoadRegression) }

func unmarshal[M any](dst *M, data []byte, load func(io.Reader, ...LoadOption) (*M, error)) error {
	if dst == nil {
		return errors.New("there is no model to unmarshal into; a type that embeds a *Model needs an UnmarshalJSON of its own")
	}
	if isJSONNull(data) {
		return nil // as package json asks
	}
	loaded, err := load(bytes.NewReader(data))
	if err == nil {
		*dst = *loaded
	}
	return err
}

func (l *loader) model(saved fitted.Saved) (*Model, error) {
	result := &saved.Fit
	design, err := apply.Load(bytes.NewReader(saved.Design), l.design...)
	if err != nil {
		return nil, err
	}
	if !suits(result, design) {
		return nil, savefile.Invalid(errors.New("the coefficients do not suit the design"))
	}
	link, err := l.link(result)
	if err != nil {
		return nil, err
	}
	state, err := l.state(result)
	if err != nil {
		return nil, err
	}
	result.State = nil
	m := newModel(design, *result, link)
	if result.Family != "" {
		// A regression predicts without its family.
		if m.family, err = l.family(result); err != nil && kindOf(result) != RegressionKind {
			return nil, err
		}
	}
	if err := m.setState(state); err != nil {
		return nil, savefile.Invalid(err)
	}
	return m, nil
}

// state returns the state of a saved fit, or nil if it has none.
func (l *loader) state(r *fitted.Result) (State, error) {
	if r.Kind == "" {
		return nil, nil
	}
	i := slices.IndexFunc(l.states, func(like State) bool { return like.Kind() == r.Kind })
	if i < 0 {
		return nil, fmt.Errorf("the model is of kind %.40q; %s", r.Kind, howToLoad(r.Kind))
	}
	state, err := decodeState(l.states[i], r.State)
	if err != nil {
		return nil, savefile.Invalid(err)
	}
	return state, nil
}

// suits reports whether the sizes in a saved fit agree with each other and with its design.
func suits(r *fitted.Result, design *apply.Design) bool {
	width := design.Predictors().Width()
	if r.Names != nil {
		width = len(r.Names)
	}
	previous := -1
	for _, alias := range r.Aliases {
		if alias.Column <= previous || alias.Column >= width || alias.Weights != nil && len(alias.Weights) != width {
			return false
		}
		previous = alias.Column
	}
	wrongWidth := func(vector []float64) bool { return len(vector) != width }
	return design.Response() != nil && len(r.Coef) == width && !slices.ContainsFunc(r.Root, wrongWidth)
}

// checkLoaded checks what the methods of a regression take for granted.
func (r *Regression) checkLoaded() error {
	triangle, err := r.result.Factor()
	if err != nil {
		return err
	}
	hasConstant := triangle.Predictors() > len(r.result.Coef)
	switch {
	case r.result.Names != nil || r.result.Kind != "":
		return errors.New("a regression has no names or state of its own")
	case hasConstant != (r.IsLeastSquares() && !r.hasIntercept()):
		return errors.New("the triangle does not suit the design")
	case r.hasIntercept() && !term.HasIntercept(r.design.Predictors().Terms()[0]):
		return errors.New("the intercept is not the first column")
	}
	return nil
}
