// Package cli is the termwise command: its flags, its input and its printing.
// Whatever it computes, it asks of the library's exported names.
//
// It is a package of its own so that two builds can share it: the plain one,
// and the one that also reads Parquet and Arrow.
package cli

import (
	"context"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/alecthomas/kong"
)

const description = `Design matrices and fitted models from a formula and a CSV file.

Examples:

	termwise fit 'body_mass_g ~ species*sex + flipper_length_mm' penguins.csv
	termwise fit --family binomial --save model.json 'sex ~ body_mass_g' penguins.csv
	termwise mixed 'body_mass_g ~ sex + (1 | species)' penguins.csv
	termwise predict model.json --interval confidence new.csv
	termwise effects model.json --slopes body_mass_g penguins.csv
	termwise matrix --format csv 'species + bs(body_mass_g, df=4)' penguins.csv

DATA may be gzipped, or "-" for standard input.`

// columnarDescription follows the description in the build with a ColumnarOpener.
const columnarDescription = `
It may also be a Parquet or Arrow file, or a directory of them.`

type commands struct {
	Fit     fitCommand       `cmd:"" help:"Fit a linear or generalized linear model."`
	Mixed   mixedCommand     `cmd:"" help:"Fit a mixed model, with random terms such as (1 | g)."`
	Predict predictCommand   `cmd:"" help:"Predict new rows from a saved model."`
	Effects effectsCommand   `cmd:"" help:"Give the marginal means, contrasts or average slopes of a saved model."`
	Compare compareCommand   `cmd:"" help:"Test nested models against each other."`
	Matrix  matrixCommand    `cmd:"" help:"Print the design matrix of a formula."`
	Explain explainCommand   `cmd:"" help:"Show how a formula is coded, and what was learned from the data."`
	Version kong.VersionFlag `help:"Print the version."`
}

// The exit statuses.
const (
	success     = 0
	badInput    = 1
	badUsage    = 2
	interrupted = 130
)

// console is a command's connection to the outside.
type console struct {
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	openColumnar   ColumnarOpener // nil in the plain build

	input  input
	spools []*spool
}

// Main runs the command on the arguments of the process, and returns its exit
// status. If openColumnar is nil, Parquet and Arrow files are refused.
func Main(openColumnar ColumnarOpener) int {
	if os.Getenv("GOGC") == "" {
		// The heap is mostly numbers, so collecting twice as often costs little and lowers the peak.
		debug.SetGCPercent(50)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endingSignals()...)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	c := &console{
		ctx:          ctx,
		stdin:        os.Stdin,
		stdout:       os.Stdout,
		stderr:       os.Stderr,
		openColumnar: openColumnar,
	}
	return c.run(os.Args[1:])
}

// endingSignals leaves out a hang-up that is ignored, as under nohup.
func endingSignals() []os.Signal {
	if signal.Ignored(syscall.SIGHUP) {
		return []os.Signal{os.Interrupt, syscall.SIGTERM}
	}
	return []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP}
}

// run carries out a command line, and returns the exit status.
func (c *console) run(args []string) int {
	defer c.close()
	if len(args) == 0 {
		args = []string{"--help"}
	}
	if args[0] == "help" {
		args = slices.Concat(args[1:], []string{"--help"})
	}
	answered := false // by --help or --version
	parser := c.newParser(func(int) { answered = true })
	command, err := parser.Parse(arrange(parser.Model, args))
	if answered {
		return success
	}
	if err != nil {
		c.report("error", err.Error()+"; see termwise --help")
		return badUsage
	}
	c.warnOfRepeatedFlags(command)

	err = command.Run(c)
	c.warnOfReading()
	switch {
	case err == nil:
		return success
	case c.ctx.Err() != nil:
		c.report("error", "interrupted")
		return interrupted
	default:
		c.report("error", c.explain(err))
		return badInput
	}
}

// newParser returns the parser of flags, which calls exit in place of os.Exit.
func (c *console) newParser(exit func(status int)) *kong.Kong {
	about := description
	if c.openColumnar != nil {
		about += columnarDescription
	}
	return kong.Must(new(commands),
		kong.Name("termwise"),
		kong.Description(about),
		kong.Vars{"version": "termwise " + version()},
		kong.Writers(c.stdout, c.stderr),
		kong.Exit(exit),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, WrapUpperBound: 100}),
		kong.WithHyphenPrefixedParameters(true),
	)
}

// close releases the data and the temporary files.
func (c *console) close() {
	if closer, ok := c.input.source.(io.Closer); ok {
		closer.Close()
	}
	for _, s := range c.spools {
		s.close()
	}
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
