package cli

import (
	"io"

	"github.com/termwise/termwise/apply"
	"github.com/termwise/termwise/fit/absorb"
	"github.com/termwise/termwise/frame"
)

type explainCommand struct {
	Formula string `arg:"" help:"A formula, such as 'y ~ a*x'."`
	Data    string `arg:"" help:"A CSV file."`
	syntaxFlag
	inputFlags
}

func (e *explainCommand) Run(c *console) error {
	data, err := c.open(e.Data, e.inputFlags)
	if err != nil {
		return err
	}
	design, err := e.design(data)
	if err != nil {
		return err
	}
	c.warn(design.Warnings())
	_, err = io.WriteString(c.stdout, design.Explain())
	return err
}

// design returns the design that a fit of the formula would have.
func (e *explainCommand) design(data frame.Source) (*apply.Design, error) {
	if !isAbsorbed(e.Formula) {
		return e.syntaxOf(e.Formula).IncrDBuilder(e.Formula, data)
	}
	formula, err := absorb.Parse(e.Formula)
	if err != nil {
		return nil, err
	}
	return absorb.Design(formula, data)
}
