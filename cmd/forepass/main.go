// Command forepass finds bugs in concurrent maps, sets, queues and other Go code, and checks
// traces of search structures in any language. Run forepass help for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/internal/explain/report"
)

// An exitCode is returned as an error by a command that has said all it has to.
type exitCode int

const (
	exitFinding   exitCode = 1
	exitBadInput  exitCode = 2
	exitUndecided exitCode = 3
)

func (c exitCode) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // so that a second Ctrl-C ends the process at once
	err := newRootCommand().ExecuteContext(ctx)
	if err == nil {
		err = ctx.Err()
	}
	if err != nil {
		os.Exit(int(failure(os.Stderr, err)))
	}
}

// failure prints an error, unless it has been told, and returns its exit code.
func failure(w io.Writer, err error) exitCode {
	if code, told := errors.AsType[exitCode](err); told {
		return code
	}
	code := exitBadInput
	if errors.Is(err, context.Canceled) {
		code = exitUndecided
	}
	_, _ = fmt.Fprintln(w, "forepass:", report.Clean(message(err))) // there is nowhere else to say it
	return code
}

// message returns an error as one line.
func message(err error) string {
	if errors.Is(err, context.Canceled) {
		return "interrupted"
	}
	return strings.Join(strings.Fields(err.Error()), " ")
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "forepass",
		Short: "Find bugs in concurrent maps, sets, queues and other Go code",
		Long: `forepass finds bugs in concurrent maps, sets, queues and other Go code.

It runs the code under many schedules, tries the lookups that each run could have had, and reports
a failure with the writes at fault. Start with try, which needs only a package. Then init drafts a
test, and test runs it. The other commands work on traces and on the built-in structures.

A pass speaks of the runs that were made, and is no proof.`,
		Example: `  forepass try github.com/alphadose/haxmap@v1.4.0
  forepass record lazy-list --bug unlink-first | forepass check -`,
		Version:       version(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError(cmd, err.Error()) })
	root.AddCommand(
		newCheckCommand(),
		newRecordCommand(),
		newExploreCommand(),
		newWitnessCommand(),
		newReachCommand(),
		newTryCommand(),
		newTestCommand(),
		newInitCommand(),
		newSpecCommand(),
		newVersionCommand(),
	)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  forepass help check"
		case "completion":
			cmd.Example = "  source <(forepass completion bash)"
			for _, shell := range cmd.Commands() {
				shell.Example = "  forepass completion " + shell.Name() + " > forepass." + shell.Name()
			}
		}
	}
	return root
}

func usageError(cmd *cobra.Command, problem string) error {
	return fmt.Errorf("%s (see '%s --help')", problem, cmd.CommandPath())
}

// oneArg requires exactly one argument, which what describes.
func oneArg(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return usageError(cmd, fmt.Sprintf("want %s, got %s", what, report.Count(len(args), "argument")))
		}
		return nil
	}
}
