package cli

import (
	"io"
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
	design, err := e.syntaxOf(e.Formula).IncrDBuilder(e.Formula, data)
	if err != nil {
		return err
	}
	c.warn(design.Warnings())
	_, err = io.WriteString(c.stdout, design.Explain())
	return err
}
