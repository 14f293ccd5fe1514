package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// arrange moves a command's flags ahead of its other arguments, where
// urfave/cli looks for them, and words the errors about unknown names itself.
func arrange(app *cli.App, args []string) ([]string, error) {
	if len(args) == 0 || slices.Contains([]string{"-h", "-help", "--help", "-v", "--version"}, args[0]) {
		return args[:min(1, len(args))], nil
	}
	if args[0] == "version" {
		return []string{"--version"}, nil
	}
	if args[0] == "help" {
		return arrange(app, append(slices.Clone(args[1:min(2, len(args))]), "--help"))
	}
	command := app.Command(args[0])
	if command == nil {
		var names []string
		for _, c := range app.Commands {
			names = append(names, c.Name)
		}
		return nil, fmt.Errorf("%q is not a command; start with one of %s", args[0], strings.Join(names, ", "))
	}
	flags, rest := []string{args[0]}, []string{"--"}
	for k := 1; k < len(args); k++ {
		arg := args[k]
		if arg == "--" {
			rest = append(rest, args[k+1:]...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			rest = append(rest, arg)
			continue
		}
		name, value, hasValue := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		if name == "h" || name == "help" {
			return []string{args[0], "--help"}, nil
		}
		at := slices.IndexFunc(command.Flags, func(f cli.Flag) bool { return slices.Contains(f.Names(), name) })
		if at < 0 {
			return nil, fmt.Errorf("%s has no flag %s; see wpmec-verify %s --help", command.Name, arg, command.Name)
		}
		f, takesValue := command.Flags[at].(*cli.GenericFlag)
		if !takesValue {
			flags = append(flags, arg)
			continue
		}
		if !hasValue {
			if k++; k == len(args) || strings.HasPrefix(args[k], "--") {
				return nil, fmt.Errorf("--%s needs a value; see wpmec-verify %s --help", name, command.Name)
			}
			value = args[k]
		}
		if err := f.Value.Set(value); err != nil {
			return nil, fmt.Errorf("--%s %s: %w", name, shellWord(value), err)
		}
	}
	return append(flags, rest...), nil
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// commandLine writes arguments as they could be typed.
func commandLine(args ...string) string {
	line := "wpmec-verify"
	for _, arg := range args {
		line += " " + shellWord(arg)
	}
	return line
}

func noArguments(c *cli.Context) error {
	if c.NArg() > 0 {
		return fmt.Errorf("%s takes no file, but got %q; see wpmec-verify %[1]s --help",
			c.Command.Name, c.Args().First())
	}
	return nil
}
