// Command wpmec-verify cross-checks solvers of P1, the energy problem of wireless
// powered edge computing, and proves its verdicts. Run it without arguments for
// a list of its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/urfave/cli/v2"

	"wpmec/verify"
)

// version is set when a release is built.
var version = "0.1.0"

// exitStatus ends a command that has already said all that it has to say.
type exitStatus int

const (
	exitVerified     exitStatus = 0
	exitRefuted      exitStatus = 1
	exitUsage        exitStatus = 2
	exitInconclusive exitStatus = 3
	exitInterrupted  exitStatus = 130
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func statusOf(verdict verify.Verdict, interrupted bool) exitStatus {
	switch {
	case interrupted:
		return exitInterrupted
	case verdict == verify.Verified:
		return exitVerified
	case verdict == verify.Refuted:
		return exitRefuted
	}
	return exitInconclusive
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the process at once
	os.Exit(int(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)))
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) exitStatus {
	app := &cli.App{
		Name:  "wpmec-verify",
		Usage: "prove whether an answer to a convex problem is optimal",
		Description: `Solves problem P1 of Wang, Xu and Cui by the paper's algorithms and by a
general interior-point method, and has an independent judge prove who is
right. With --model, it does the same for a convex model of your own,
which may have binary variables, or for a CVX block as it stands.

Examples:
  wpmec-verify random --n 50            cross-check the solvers, with a report
  wpmec-verify check run.mat            is my own schedule optimal?
  wpmec-verify hunt -- python3 my.py    find where my solver is wrong
  wpmec-verify solve --model my.mod     prove the optimum of my own model
  wpmec-verify check --model b.m w.mat  was CVX's answer optimal?
  wpmec-verify audit                    test the paper's claims

Exit status: 0 verified, 1 refuted, 2 bad usage or input, 3 inconclusive,
130 interrupted.`,
		Version: buildVersion(),
		Commands: []*cli.Command{
			randomCommand(), solveCommand(), checkCommand(), huntCommand(),
			auditCommand(), generateCommand(), completionCommand(),
		},
		Reader:         stdin,
		Writer:         stdout,
		ErrWriter:      stderr,
		Metadata:       map[string]any{"args": args},
		ExitErrHandler: func(*cli.Context, error) {},
	}
	for _, c := range app.Commands {
		c.HideHelpCommand = true // or a file named h could not be read
		c.OnUsageError = func(_ *cli.Context, err error, _ bool) error { return err }
	}
	args, err := arrange(app, args)
	if err == nil {
		err = app.RunContext(ctx, append([]string{app.Name}, args...))
	}
	status := exitVerified
	switch {
	case err == nil || errors.As(err, &status):
		return status
	case ctx.Err() != nil:
		fmt.Fprintln(stderr, "wpmec-verify: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, forTerminal(stderr, "wpmec-verify: "+printable(err.Error())))
	return exitUsage
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			if s.Key == "vcs.revision" && len(s.Value) >= 12 && !strings.Contains(version, s.Value[:7]) {
				return version + "+" + s.Value[:12]
			}
		}
	}
	return version
}
