package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/text/display"
)

// explain words an error for the command line, and adds what the command knows about DATA.
func (c *console) explain(err error) string {
	if fault, ok := errors.AsType[*csvframe.Error](err); ok {
		return c.input.explainFault(fault) + c.input.savedOptionsHint()
	}
	if unknown, ok := errors.AsType[*diag.UnknownError](err); ok && unknown.What == "column" {
		return err.Error() + c.input.headerHint(unknown)
	}
	return err.Error()
}

// explainFault words an error of the CSV reader from its fields, with flags for its remedies.
func (in input) explainFault(fault *csvframe.Error) string {
	placed := csvframe.Error{Line: fault.Line, Column: fault.Column, Err: fault.Cause}
	message := placed.Error() + advise(fault.Remedies)
	if in.path == standardStream {
		return message
	}
	return in.path + ": " + message
}

// advise words the CSV reader's remedies as the end of a message. Each of its
// options is the flag of the same name.
func advise(remedies []csvframe.Remedy) string {
	if len(remedies) == 0 {
		return ""
	}
	var advice []string
	for _, remedy := range remedies {
		advice = append(advice, fmt.Sprintf("set --%s %s", remedy.Option, remedy.Purpose))
	}
	return "; " + strings.Join(advice, ", or ")
}

// text returns the source of DATA, if that is delimited text and is open.
func (in input) text() (*csvframe.Source, bool) { return frame.As[*csvframe.Source](in.source) }

// headerHint shows the header of a text file, unless it is plain which column was meant.
func (in input) headerHint(unknown *diag.UnknownError) string {
	text, ok := in.text()
	if !ok || len(unknown.Nearest) == 1 {
		return ""
	}
	const most = 12
	names := text.Names()
	return fmt.Sprintf("\nThe header has %d names, starting %.40q. If that is the wrong line, set --skip.",
		len(names), names[:min(len(names), most)]) + in.savedOptionsHint()
}

// savedOptionsHint names the reading options that the user did not type, and may not expect.
func (in input) savedOptionsHint() string {
	if len(in.saved) == 0 {
		return ""
	}
	return "\nThe saved file gives " + asFlags(in.saved) + ", unless a flag says otherwise."
}

// warnOfReading reports the doubtful guesses of the CSV reader.
func (c *console) warnOfReading() {
	text, ok := c.input.text()
	if !ok {
		return
	}
	for _, doubt := range text.Doubts() {
		c.report("warning", doubt.Guess+advise(doubt.Remedies))
	}
}

// warnOfRepeatedFlags names each flag that takes one value and was given several.
func (c *console) warnOfRepeatedFlags(command *kong.Context) {
	times := make(map[*kong.Flag]int)
	for _, step := range command.Path {
		flag := step.Flag
		if flag == nil || flag.IsBool() || flag.IsCumulative() {
			continue
		}
		times[flag]++
		if times[flag] == 2 {
			c.report("warning", fmt.Sprintf("--%s takes one value, but was given several; the last is used", flag.Name))
		}
	}
}

// report writes a message of a kind such as "error" to standard error, as inert text.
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
