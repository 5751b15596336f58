package cli

import (
	"bytes"
	"fmt"
	"io"

	"github.com/termwise/termwise/cmd/internal/picture"
	"github.com/termwise/termwise/fit"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/fit/mixed"
)

// fileFlags name the files that a fit writes beside its report.
type fileFlags struct {
	Save string `placeholder:"FILE" help:"Save the model, to predict with."`
	Plot string `placeholder:"FILE" help:"Draw the residuals and the estimates, or a mixed model's conditional modes, in a .svg or .png file."`
}

func (f fileFlags) check() error { return checkPlotName(f.Plot) }

// checkPlotName checks the value of --plot, which is empty if the flag is not given.
func checkPlotName(path string) error {
	if path == "" {
		return nil
	}
	if err := picture.CheckName(path); err != nil {
		return fmt.Errorf("--plot: %w", err)
	}
	return nil
}

// writeFiles draws and saves a model, as far as the flags ask.
func (f fileFlags) writeFiles(model *fit.Model, draw func() (picture.Picture, error)) error {
	if f.Plot != "" {
		drawn, err := draw()
		if err != nil {
			return err
		}
		if err := drawn.Save(f.Plot); err != nil {
			return err
		}
	}
	if f.Save != "" {
		return model.SaveFile(f.Save)
	}
	return nil
}

// loadModel reads a saved model of any kind that the command fits.
func loadModel(path string) (*fit.Model, error) {
	return loadFile(path, func(r io.Reader, opts ...fit.LoadOption) (*fit.Model, error) {
		// The file may be a pipe, so what tells its kind is kept to be read again.
		var content bytes.Buffer
		kind, err := fit.SavedKind(io.TeeReader(r, &content))
		if err != nil {
			return nil, err
		}
		switch kind {
		case absorb.Kind:
			m, err := absorb.Load(&content, opts...)
			if err != nil {
				return nil, err
			}
			return m.Model, nil
		case mixed.Kind:
			m, err := mixed.Load(&content, opts...)
			if err != nil {
				return nil, err
			}
			return m.Model, nil
		}
		return fit.LoadModel(&content, opts...)
	})
}
