// Command forepass checks runs of concurrent lists, skip lists and search trees.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/internal/outfile"
	"github.com/forepass/forepass/internal/report"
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
	err := newRootCommand().ExecuteContext(context.Background())
	code, ok := errors.AsType[exitCode](err)
	if err != nil && !ok {
		printError(os.Stderr, err)
		code = exitBadInput
	}
	os.Exit(int(code))
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "forepass",
		Short: "Check runs of concurrent lists, skip lists and search trees",
		Long: `forepass checks runs of concurrent lists, skip lists and search trees.

Once a write has made a location unreachable for a key, that location may only be changed to point
at what has been reachable. forepass tests this for every write, every key and every reader that
could have run, so it finds bugs in runs where no lookup went wrong.`,
		Example:       "  forepass record lazy-list --bug unlink-first | forepass check -",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return usageError(cmd, err.Error()) })
	root.AddCommand(newCheckCommand(), newRecordCommand(), newExploreCommand(), newWitnessCommand(), newTestCommand(), newInitCommand(), newSpecCommand())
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

func printError(w io.Writer, err error) {
	_, _ = fmt.Fprintln(w, "forepass:", report.Clean(err.Error())) // there is nowhere else to say it
}

// printBeside prints text on standard output, unless that is where the file at
// path goes.
func printBeside(cmd *cobra.Command, path string, p *report.Printer) error {
	w := cmd.OutOrStdout()
	if path == "-" {
		w = cmd.ErrOrStderr()
	}
	_, err := io.WriteString(w, p.String())
	return err
}

// writeOutput fills the file at path, or standard output if path is "-".
func writeOutput(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	if path == "-" {
		return fill(cmd.OutOrStdout())
	}
	return outfile.Write(path, fill)
}
