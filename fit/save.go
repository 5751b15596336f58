package fit

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/internal/solve"
	"github.com/termwise/termwise/internal/file/atomicfile"
	"github.com/termwise/termwise/internal/file/savefile"
	"github.com/termwise/termwise/internal/idiom/options"
	"github.com/termwise/termwise/term"
)

// Save writes the model and its design as versioned JSON, with no training rows.
func (m *Model) Save(w io.Writer) error {
	if m.predict != nil {
		return errors.New("a model with its own Predict function cannot be saved; save its design and its state")
	}
	return solve.Save(w, m.design, m.result)
}

// SaveFile is [Model.Save] to a file, which is replaced whole or not at all.
func (m *Model) SaveFile(path string) error { return atomicfile.Write(path, m.Save) }

// LoadOption hands a loader the code that a saved model names.
type LoadOption func(*loader)

type loader struct {
	design   []apply.LoadOption
	families []Family
	links    []Link
}

// DesignCode offers a loader the functions and transforms of the model's design.
func DesignCode(opts ...apply.LoadOption) LoadOption {
	return func(l *loader) { l.design = append(l.design, opts...) }
}

// OwnFamily offers a loader a user's family, with its default link.
func OwnFamily(family Family) LoadOption {
	return func(l *loader) {
		if family != nil {
			l.families, l.links = append(l.families, family), append(l.links, family.DefaultLink())
		}
	}
}

// OwnLink offers a loader a user's link.
func OwnLink(link Link) LoadOption { return func(l *loader) { l.links = append(l.links, link) } }

// LoadRegression reads a saved [Regression]. It fails as [apply.Load] does.
func LoadRegression(r io.Reader, opts ...LoadOption) (*Regression, error) {
	l := newLoader(opts)
	m, err := l.model(r)
	if err != nil {
		return nil, err
	}
	if m.result.Family == "" {
		return nil, errors.New("the model is from another estimator than OLS or GLM; use LoadModel")
	}
	family, err := l.family(&m.result)
	if err != nil {
		return nil, err
	}
	regression := &Regression{m, family}
	triangle, err := m.result.Factor()
	if err == nil && (regression.IsLeastSquares() && !regression.hasIntercept()) != (triangle.Predictors() > len(m.result.Coef)) {
		err = errors.New("the triangle does not suit the design")
	}
	if err == nil && regression.hasIntercept() && !term.HasIntercept(m.design.Predictors().Terms()[0]) {
		err = errors.New("the intercept is not the first column")
	}
	if err != nil {
		return nil, savefile.Invalid(err)
	}
	return regression, nil
}

// LoadModel reads any saved model, with what it takes to predict and to test coefficients.
func LoadModel(r io.Reader, opts ...LoadOption) (*Model, error) { return newLoader(opts).model(r) }

func newLoader(opts []LoadOption) *loader {
	l := new(loader)
	options.Apply(l, opts)
	return l
}

func (l *loader) model(r io.Reader) (*Model, error) {
	saved, err := savefile.Read[solve.Saved](r, savefile.Model)
	if err != nil {
		return nil, err
	}
	design, err := apply.Load(bytes.NewReader(saved.Design), l.design...)
	if err != nil {
		return nil, err
	}
	if design.Response() == nil || !consistent(saved.Fit, design.Predictors().Width()) {
		return nil, savefile.Invalid(errors.New("the coefficients do not suit the design"))
	}
	link, err := l.link(&saved.Fit)
	if err != nil {
		return nil, err
	}
	return newModel(design, saved.Fit, link), nil
}

func consistent(r solve.Result, width int) bool {
	previous := -1
	for _, alias := range r.Aliases {
		if alias.Column <= previous || alias.Column >= width || alias.Weights != nil && len(alias.Weights) != width {
			return false
		}
		previous = alias.Column
	}
	return len(r.Coef) == width && !slices.ContainsFunc(r.Root, func(v []float64) bool { return len(v) != width })
}
