package cli

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/termwise/termwise/diag"
	"github.com/termwise/termwise/frame/csvframe"
	"github.com/termwise/termwise/internal/text/display"
)

// explain words an error for the command line, where the reader's options are flags.
func (c *console) explain(err error) string {
	if reading, ok := errors.AsType[*csvframe.Error](err); ok {
		message := err.Error()
		for _, option := range reading.Options {
			message = strings.ReplaceAll(message, "the "+option+" option", "--"+option)
		}
		return message
	}
	if unknown, ok := errors.AsType[*diag.UnknownError](err); ok && unknown.What == "column" && len(unknown.Nearest) != 1 && c.data != nil {
		const most = 12
		names := c.data.Names()
		return fmt.Sprintf("%v\nThe header has %d names, starting %.40q. If that is the wrong line, set --skip.", err, len(names), names[:min(len(names), most)])
	}
	return err.Error()
}

// finalOption matches the remedy that ends a warning of the reader.
var finalOption = regexp.MustCompile(`the ([a-z-]+) option$`)

func (c *console) warnOfReading() {
	text, ok := c.data.(*csvframe.Source)
	if !ok {
		return
	}
	for _, w := range text.Warnings() {
		c.report("warning", finalOption.ReplaceAllString(w.Message, "--$1"))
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
