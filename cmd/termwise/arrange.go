package main

import (
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// negative matches an operand that only looks like a flag, as the formula -1 + x does.
var negative = regexp.MustCompile(`^-(\s*\d|$)`)

// arrange rewrites a command line as the command, its flags joined to their
// values, and then its operands. kong would end a list of operands at the first
// flag, and take the value in --missing -999 for a flag.
func arrange(app *kong.Application, args []string) []string {
	i := slices.IndexFunc(app.Children, func(command *kong.Node) bool { return command.Name == args[0] })
	if i < 0 {
		return args
	}
	takesValue := func(arg string) bool {
		return slices.ContainsFunc(app.Children[i].Flags, func(f *kong.Flag) bool {
			return !f.IsBool() && (arg == "--"+f.Name || arg == "-"+string(f.Short))
		})
	}
	flags, operands := []string{args[0]}, []string{"--"}
	for rest := args[1:]; len(rest) > 0; rest = rest[1:] {
		switch arg := rest[0]; {
		case arg == "--":
			return slices.Concat(flags, operands, rest[1:])
		case !strings.HasPrefix(arg, "-") || negative.MatchString(arg):
			operands = append(operands, arg)
		case takesValue(arg) && len(rest) == 1:
			return args // for kong to report
		case takesValue(arg) && strings.HasPrefix(arg, "--"):
			flags, rest = append(flags, arg+"="+rest[1]), rest[1:]
		case takesValue(arg):
			flags, rest = append(flags, arg, rest[1]), rest[1:]
		default:
			flags = append(flags, arg)
		}
	}
	return append(flags, operands...)
}
