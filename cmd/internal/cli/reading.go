package cli

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/termwise/termwise/frame"
	"github.com/termwise/termwise/frame/csvframe"
)

// inputFlags override what the CSV reader would guess.
type inputFlags struct {
	Delimiter     string   `group:"Reading DATA" placeholder:"CHAR" help:"Character between cells, or \"tab\" or \"space\"."`
	Decimal       string   `group:"Reading DATA" placeholder:"CHAR" help:"Decimal mark: . or ,"`
	Thousands     string   `group:"Reading DATA" placeholder:"CHAR" help:"Separator of thousands, or \"space\" or \"none\"."`
	Encoding      string   `group:"Reading DATA" placeholder:"NAME" help:"Encoding, such as utf-8 or windows-1251."`
	Skip          *int     `group:"Reading DATA" placeholder:"N" help:"Number of lines above the header."`
	Footer        *int     `group:"Reading DATA" placeholder:"N" help:"Number of rows below the table, such as totals and notes."`
	KeepEmptyRows bool     `group:"Reading DATA" help:"Read an empty row as missing values, so that results line up with the file."`
	Missing       []string `group:"Reading DATA" placeholder:"TEXT" sep:"none" help:"A spelling of a missing value, in place of NA and the like. Repeat it for more."`
	Kind          []string `group:"Reading DATA" placeholder:"COLUMN=KIND" sep:"none" help:"Read a column as float, integer, boolean or text. Repeat it for more."`
}

// options returns the reader's option for each flag that was given.
func (f inputFlags) options() ([]csvframe.Option, error) {
	opts, err := f.characterOptions()
	if err != nil {
		return nil, err
	}
	if f.Encoding != "" {
		opts = append(opts, csvframe.Encoding(f.Encoding))
	}
	if f.Skip != nil {
		opts = append(opts, csvframe.Skip(*f.Skip))
	}
	if f.Footer != nil {
		opts = append(opts, csvframe.Footer(*f.Footer))
	}
	if f.KeepEmptyRows {
		opts = append(opts, csvframe.KeepEmptyRows())
	}
	if f.Missing != nil {
		opts = append(opts, csvframe.Missing(f.Missing...))
	}
	for _, setting := range f.Kind {
		option, err := kindOption(setting)
		if err != nil {
			return nil, err
		}
		opts = append(opts, option)
	}
	return opts, nil
}

// characterOptions returns the options of the flags that take one character.
func (f inputFlags) characterOptions() ([]csvframe.Option, error) {
	flags := []struct {
		name, value string
		option      func(rune) csvframe.Option
	}{
		{name: "delimiter", value: f.Delimiter, option: csvframe.Delimiter},
		{name: "decimal", value: f.Decimal, option: csvframe.Decimal},
		{name: "thousands", value: f.Thousands, option: csvframe.Thousands},
	}
	var opts []csvframe.Option
	for _, flag := range flags {
		if flag.value == "" {
			continue
		}
		r, ok := character(flag.value)
		if !ok {
			return nil, fmt.Errorf("--%s takes one character, not %q", flag.name, flag.value)
		}
		opts = append(opts, flag.option(r))
	}
	return opts, nil
}

// character returns the character that text is or names. "none" is zero.
func character(text string) (r rune, ok bool) {
	switch text {
	case "tab", `\t`:
		return '\t', true
	case "space":
		return ' ', true
	case "none":
		return 0, true
	}
	r, size := utf8.DecodeRuneInString(text)
	return r, size == len(text)
}

// kindOption reads COLUMN=KIND. The column's name may itself have an equals sign.
func kindOption(setting string) (csvframe.Option, error) {
	var kind frame.Kind
	at := strings.LastIndexByte(setting, '=')
	if at < 0 || kind.UnmarshalText([]byte(setting[at+1:])) != nil {
		return nil, fmt.Errorf("--kind takes COLUMN=KIND, where KIND is float, integer, boolean or text, not %q", setting)
	}
	return csvframe.Kind(setting[:at], kind), nil
}

// asFlags spells saved reading options as the flags that give them.
func asFlags(saved frame.ReadOptions) string {
	var words []string
	for _, name := range slices.Sorted(maps.Keys(saved)) {
		if len(saved[name]) == 0 {
			words = append(words, "--"+name)
		}
		for _, value := range saved[name] {
			words = append(words, fmt.Sprintf("--%s %q", name, value))
		}
	}
	return strings.Join(words, " ")
}

// warnOfUnusedSpellings reports saved spellings of a missing value, such as
// -999, that a file of typed columns is not searched for.
func (c *console) warnOfUnusedSpellings(saved frame.ReadOptions, format string) {
	if spellings := saved["missing"]; len(spellings) > 0 {
		c.report("warning", fmt.Sprintf("the saved option %s is for delimited text, and does not apply to %s",
			asFlags(frame.ReadOptions{"missing": spellings}), format))
	}
}
