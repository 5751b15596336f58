package cli

import (
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// endOfFlags marks that only operands follow.
const endOfFlags = "--"

// dashedOperand matches an operand that only looks like a flag: a formula such
// as -1 + x, or the lone dash for standard input.
var dashedOperand = regexp.MustCompile(`^-(\s*\d|$)`)

// arrange rewrites a command line as the command, its flags joined to their
// values, and then its operands. Without that, kong would end a list of operands
// at the first flag, and take the value in --missing -999 for a flag.
func arrange(app *kong.Application, args []string) []string {
	i := slices.IndexFunc(app.Children, func(command *kong.Node) bool { return command.Name == args[0] })
	if i < 0 {
		return args
	}
	command := app.Children[i]

	var flags, operands []string
	for rest := args[1:]; len(rest) > 0; {
		arg := rest[0]
		rest = rest[1:]
		switch {
		case arg == endOfFlags:
			operands = append(operands, rest...)
			rest = nil
		case !strings.HasPrefix(arg, "-") || dashedOperand.MatchString(arg):
			operands = append(operands, arg)
		case !takesValue(command, arg):
			flags = append(flags, arg)
		case len(rest) == 0:
			return args // kong reports the missing value
		case strings.HasPrefix(arg, "--"):
			flags = append(flags, arg+"="+rest[0])
			rest = rest[1:]
		default:
			flags = append(flags, arg, rest[0])
			rest = rest[1:]
		}
	}
	return slices.Concat([]string{command.Name}, flags, []string{endOfFlags}, operands)
}

// takesValue reports whether arg is a flag of the command whose value is the next argument.
func takesValue(command *kong.Node, arg string) bool {
	return slices.ContainsFunc(command.Flags, func(f *kong.Flag) bool {
		return !f.IsBool() && (arg == "--"+f.Name || arg == "-"+string(f.Short))
	})
}
