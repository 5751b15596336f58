// Command termwise builds design matrices and fits models from a formula and a
// CSV file. Run "termwise --help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/display"
)

const description = `Design matrices and fitted models from a formula and a CSV file.

Examples:

	termwise fit 'body_mass_g ~ species*sex + flipper_length_mm' penguins.csv
	termwise fit --family binomial --save model.json 'sex ~ body_mass_g' penguins.csv
	termwise predict model.json --interval confidence new.csv
	termwise matrix --format csv 'species + bs(body_mass_g, df=4)' penguins.csv

DATA may be gzipped, or "-" for standard input. Put "--" before a formula that starts with a minus sign.`

type commands struct {
	Fit     fitCommand       `cmd:"" help:"Fit a linear or generalized linear model."`
	Predict predictCommand   `cmd:"" help:"Predict new rows from a saved model."`
	Compare compareCommand   `cmd:"" help:"Test nested models against each other."`
	Matrix  matrixCommand    `cmd:"" help:"Print the design matrix of a formula."`
	Explain explainCommand   `cmd:"" help:"Show how a formula is coded, and what was learned from the data."`
	Version kong.VersionFlag `help:"Print the version."`
}

// The exit statuses.
const (
	badInput    = 1
	badUsage    = 2
	interrupted = 130
)

// console is a command's connection to the outside.
type console struct {
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	spools         []*spool
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(&console{ctx: ctx, stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}, os.Args[1:]))
}

func run(c *console, args []string) int {
	defer c.closeSpools()
	finished := false // by --help or --version
	parser := kong.Must(new(commands),
		kong.Name("termwise"), kong.Description(description), kong.Vars{"version": "termwise " + version()},
		kong.Writers(c.stdout, c.stderr), kong.Exit(func(int) { finished = true }),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}), kong.WithHyphenPrefixedParameters(true))
	if len(args) == 0 {
		args = []string{"--help"}
	}
	command, err := parser.Parse(args)
	if finished {
		return 0
	}
	if err != nil {
		c.report("error", err.Error()+"; see termwise --help")
		return badUsage
	}
	switch err := command.Run(c); {
	case err == nil:
		return 0
	case c.ctx.Err() != nil:
		c.report("error", "interrupted")
		return interrupted
	default:
		c.report("error", withFlagNames(err))
		return badInput
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

// withFlagNames words an error for the command line, where the reader's options are flags.
func withFlagNames(err error) string {
	message := err.Error()
	if reading, ok := errors.AsType[*csvframe.Error](err); ok {
		for _, option := range reading.Options {
			message = strings.ReplaceAll(message, "the "+option+" option", "--"+option)
		}
	}
	return message
}

func (c *console) report(kind, message string) {
	lines := strings.Split(message, "\n")
	for i, line := range lines {
		lines[i] = display.Safe(line)
	}
	fmt.Fprintf(c.stderr, "termwise: %s: %s\n", kind, strings.Join(lines, "\n"))
}

func (c *console) warn(warnings []diag.Warning) {
	for _, w := range warnings {
		c.report("warning", w.Message)
	}
}
