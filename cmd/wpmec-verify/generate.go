package main

import (
	"cmp"

	"github.com/urfave/cli/v2"
)

func generateCommand() *cli.Command {
	var g generator
	return &cli.Command{
		Name:  "generate",
		Usage: "print random instances, one JSON object a line",
		Description: `Examples:
  wpmec-verify generate --n 10 > instance.json
  wpmec-verify generate --family deep-fade --seed 7 | wpmec-verify solve -`,
		Flags: append(g.flags(1), switchFlag(new(bool), "json", "changes nothing: the output is JSON already")),
		Action: func(c *cli.Context) error {
			err := cmp.Or(noArguments(c), g.prepare(c))
			for k := g.first; k < g.first+g.trials && err == nil; k++ {
				err = cmp.Or(g.source.write(c.App.Writer, k), c.Context.Err())
			}
			return err
		},
	}
}
