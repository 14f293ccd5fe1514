package main

import (
	"cmp"
	"fmt"

	"github.com/urfave/cli/v2"

	"wpmec/internal/binding"
)

func generateCommand() *cli.Command {
	var g generator
	return &cli.Command{
		Name:  "generate",
		Usage: "print the instances that random draws, one JSON object a line",
		Description: `Examples:
  wpmec-verify generate --n 10 > instance.json
  wpmec-verify generate --family deep-fade --seed 7 | wpmec-verify solve -`,
		Flags: append(g.flags(1), switchFlag(new(bool), "json", "changes nothing: the output is JSON already")),
		Action: func(c *cli.Context) error {
			err := cmp.Or(noArguments(c), g.prepare())
			for k := g.first; k < g.first+g.trials && err == nil; k++ {
				d := binding.Document{Name: fmt.Sprintf("%s seed %d trial %d", g.FamilyOf(k), g.Seed, k), Instance: g.Trial(k)}
				err = cmp.Or(d.WriteJSON(c.App.Writer), c.Context.Err())
			}
			return err
		},
	}
}
