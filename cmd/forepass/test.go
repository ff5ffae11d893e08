package main

import (
	"errors"
	"os"
	"os/exec"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/overlay"
)

func newTestCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "test [go test flags] [PACKAGES]",
		Short: "Run go test with the tests and what they import instrumented",
		Long: `Test runs go test with the tests and the packages that they import instrumented, so that
forepasstest can explore them as they are. It leaves their source, go.mod and the module cache
alone, and exits as go test does. 'forepass init' drafts a test.

FOREPASS_BUDGET sets the time or the number of schedules of each search, and FOREPASS_SEED its seed.
'go doc github.com/forepass/forepass/forepasstest Options' lists the other variables.`,
		Example:               "  forepass test ./...\n  FOREPASS_BUDGET=5m forepass test -v -run TestMap .",
		DisableFlagParsing:    true,
		DisableFlagsInUseLine: true,
		RunE:                  runTest,
	}
}

func runTest(cmd *cobra.Command, words []string) error {
	if len(words) > 0 && (words[0] == "-h" || words[0] == "--help" || words[0] == "-help") {
		return cmd.Help()
	}
	args, err := overlay.ParseArgs(words)
	if err != nil {
		return err
	}
	temp, err := os.MkdirTemp("", "forepass")
	if err != nil {
		return err
	}
	defer os.RemoveAll(temp) //nolint:errcheck // the system will, some day
	words, err = overlay.Prepare(cmd.Context(), args, temp)
	if _, ok := errors.AsType[overlay.BuildError](err); ok {
		_ = failure(cmd.ErrOrStderr(), err) // the code is that of go test
		return exitCode(1)
	}
	if err != nil {
		return err
	}
	goTest := exec.CommandContext(cmd.Context(), "go", append([]string{"test"}, words...)...)
	goTest.Dir = args.Dir
	goTest.Stdin = cmd.InOrStdin()
	goTest.Stdout = cmd.OutOrStdout()
	goTest.Stderr = cmd.ErrOrStderr()
	goTest.Env = append(goTest.Environ(), config.Env+"=1")
	goTest.Cancel = func() error { return goTest.Process.Signal(os.Interrupt) }
	err = goTest.Run()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return exitCode(max(exit.ExitCode(), 1))
	}
	return err
}
