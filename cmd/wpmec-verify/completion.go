package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/urfave/cli/v2"
)

// The scripts are written out from the command table. Those of urfave/cli call
// the program back on each Tab, and after hunt's -- that would run the hunt.
func completionCommand() *cli.Command {
	return &cli.Command{
		Name:      "completion",
		Usage:     "print a completion script for bash, zsh or fish",
		ArgsUsage: "SHELL",
		Description: `Examples:
  source <(wpmec-verify completion bash)
  source <(wpmec-verify completion zsh)
  wpmec-verify completion fish | source`,
		Action: func(c *cli.Context) error {
			var script string
			switch commands := c.App.VisibleCommands(); strings.Join(c.Args().Slice(), " ") {
			case "bash":
				script = bashCompletion(commands)
			case "zsh":
				script = zshPrelude + bashCompletion(commands)
			case "fish":
				script = fishCompletion(commands)
			default:
				return errors.New("completion takes one shell: bash, zsh or fish")
			}
			_, err := io.WriteString(c.App.Writer, script)
			return err
		},
	}
}

// zshPrelude lets zsh run the script for bash.
const zshPrelude = `autoload -Uz compinit bashcompinit
(( $+functions[compdef] )) || compinit
bashcompinit
`

// choices returns the values that a flag takes, and whether it takes one at all.
func choices(f cli.Flag) (words string, takesValue bool) {
	if generic, ok := f.(*cli.GenericFlag); ok {
		return strings.Join(generic.Value.(*value).choices, " "), true
	}
	return "", false
}

func bashCompletion(commands []*cli.Command) string {
	var names []string
	var values, flags strings.Builder
	for _, c := range commands {
		names = append(names, c.Name)
		var own []string
		for _, f := range c.Flags {
			own = append(own, "--"+f.Names()[0])
			if words, _ := choices(f); words != "" {
				fmt.Fprintf(&values, "    %s:--%s:*) words=%q ;;\n", c.Name, f.Names()[0], words)
			}
		}
		fmt.Fprintf(&flags, "    %s:*:-*) words=%q ;;\n", c.Name, strings.Join(own, " "))
	}
	return fmt.Sprintf(`_wpmec_verify() {
  local words='' current=${COMP_WORDS[COMP_CWORD]}
  case "${COMP_WORDS[1]}:${COMP_WORDS[COMP_CWORD-1]}:$current" in
    completion:completion:*) words="bash zsh fish" ;;
%s%s  esac
  if [ "$COMP_CWORD" -eq 1 ]; then words=%q; fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
}
complete -o default -F _wpmec_verify wpmec-verify
`, &values, &flags, strings.Join(names, " "))
}

func fishCompletion(commands []*cli.Command) string {
	var b strings.Builder
	b.WriteString("complete -c wpmec-verify -n '__fish_seen_subcommand_from completion' -xa 'bash zsh fish'\n")
	for _, c := range commands {
		fmt.Fprintf(&b, "complete -c wpmec-verify -n __fish_use_subcommand -xa %s -d %s\n", c.Name, shellWord(c.Usage))
		for _, f := range c.Flags {
			fmt.Fprintf(&b, "complete -c wpmec-verify -n '__fish_seen_subcommand_from %s' -l %s", c.Name, f.Names()[0])
			if words, takesValue := choices(f); words != "" {
				fmt.Fprintf(&b, " -xa '%s'", words)
			} else if takesValue {
				b.WriteString(" -r")
			}
			b.WriteByte('\n')
		}
	}
	return b.String()
}
