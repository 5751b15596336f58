// Command termwise builds design matrices and fits models from a formula and a
// CSV file. Run "termwise --help" for its commands.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/termwise/termwise/frame/csvframe"
)

const description = `Design matrices and fitted models from a formula and a CSV file.

Examples:

	termwise fit 'body_mass_g ~ species*sex + flipper_length_mm' penguins.csv
	termwise fit --family binomial --save model.json 'sex ~ body_mass_g' penguins.csv
	termwise predict model.json --interval confidence new.csv
	termwise matrix --format csv 'species + bs(body_mass_g, df=4)' penguins.csv

DATA may be gzipped, or "-" for standard input.`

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
	data           *csvframe.Source // once it is open
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), endingSignals()...)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(&console{ctx: ctx, stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr}, os.Args[1:]))
}

// endingSignals leaves out a hang-up that is ignored, as under nohup.
func endingSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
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
	command, err := parser.Parse(arrange(parser.Model, args))
	if finished {
		return 0
	}
	if err != nil {
		c.report("error", err.Error()+"; see termwise --help")
		return badUsage
	}
	err = command.Run(c)
	c.warnOfReading()
	switch {
	case err == nil:
		return 0
	case c.ctx.Err() != nil:
		c.report("error", "interrupted")
		return interrupted
	default:
		c.report("error", c.explain(err))
		return badInput
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
