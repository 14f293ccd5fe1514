package main

import (
	"cmp"
	"fmt"
	"io"

	"github.com/urfave/cli/v2"

	"wpmec/internal/files/binding"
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
				err = cmp.Or(g.write(c.App.Writer, k), c.Context.Err())
			}
			return err
		},
	}
}

func (g *generator) write(to io.Writer, trial int) error {
	if g.model == nil {
		return (&binding.Document{Name: g.nameOf(trial), Instance: g.Trial(trial)}).WriteJSON(to)
	}
	in, err := g.model.Draw(g.data, g.Seed, trial)
	if err != nil {
		return fmt.Errorf("trial %d: %w", trial, err)
	}
	return (&binding.ModelDocument{Name: g.nameOf(trial), Instance: in}).WriteJSON(to)
}
