package main

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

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
	if c.data == nil {
		return
	}
	for _, w := range c.data.Warnings() {
		c.report("warning", finalOption.ReplaceAllString(w.Message, "--$1"))
	}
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
