package main

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	_ "github.com/forepass/forepass" // the library's source
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/instrument/trial"
	"github.com/forepass/forepass/internal/text/outfile"
	"github.com/forepass/forepass/internal/text/suggest"
)

type tryCommand struct {
	trial.Run
	typeName, keep, format string
}

func newTryCommand() *cobra.Command {
	var c tryCommand
	cmd := &cobra.Command{
		Use:   "try PACKAGE[@VERSION]",
		Short: "Find a package's concurrent structure, and search it for a bug",
		Long: `Try finds a map, a set, a queue or another concurrent type in a package, works out its operations,
and explores it. The package is a directory or an import path. It needs only the go command, and
changes none of your files.

It exits 1 with a report if it finds a bug, 0 if it finds none, 2 if it cannot tell, and 3 if it
is interrupted.`,
		Example: `  forepass try github.com/alphadose/haxmap@v1.4.0
  forepass try ./internal/index --type Table --time 1m --keep /tmp/index`,
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.typeName, "type", "", typeUsage)
	flags.DurationVar(&c.Time, "time", 0, "stop searching after this long")
	flags.IntVar(&c.Schedules, "schedules", 0, "stop after this many schedules (default 10,000, unless there is a time)")
	flags.Uint64Var(&c.Seed, "seed", 0, "seed of the scenarios and schedules")
	flags.StringVar(&c.keep, "keep", "", "leave a module with the test in `DIR`, which must be new or empty")
	flags.BoolVar(&c.KeepGoing, "keep-going", false, keepGoingUsage)
	flags.StringVar(&c.format, "format", "text", "text or json")
	complete(cmd, "format", choices(formats...))
	return cmd
}

const typeUsage = "the `NAME` of the structure's type, or of its constructor (default: the likeliest)"

func (c *tryCommand) validate(cmd *cobra.Command) error {
	switch flags := cmd.Flags(); {
	case flags.Changed("time") && c.Time <= 0:
		return usageError(cmd, "--time must be positive")
	case flags.Changed("schedules") && c.Schedules <= 0:
		return usageError(cmd, "--schedules must be positive")
	case flags.Changed("keep") && c.keep == "":
		return usageError(cmd, "--keep names no directory")
	case c.keep != "":
		return trial.CanKeep(c.keep)
	default:
		return nil
	}
}

func (c *tryCommand) run(cmd *cobra.Command, args []string) error {
	if !slices.Contains(formats, c.format) {
		return suggest.Unknown("format", c.format, formats)
	}
	var found trial.Summary
	err := c.try(cmd, args, &found)
	if c.format != "json" {
		return err
	}
	if _, told := errors.AsType[exitCode](err); err != nil && !told {
		found.Error = message(err)
	}
	return cmp.Or(report.WriteJSON(cmd.OutOrStdout(), found), err)
}

// try does the work, and fills in the summary as far as it gets.
func (c *tryCommand) try(cmd *cobra.Command, args []string, found *trial.Summary) error {
	if err := cmp.Or(oneArg("one package")(cmd, args), c.validate(cmd)); err != nil {
		return err
	}
	found.Package = args[0]
	t, choice, err := choose(cmd, args[0], c.typeName, true)
	if err != nil {
		return err
	}
	defer t.Close()
	found.Package = t.Name()
	found.Choice = choice
	err = printText(c.text(cmd), func(p *report.Printer) {
		p.Line("Trying the type %s of %s.", choice.Type, t.Name())
		describe(p, choice)
		p.Line("")
	})
	if err != nil {
		return err
	}
	outcome, err := c.explore(cmd, t, choice)
	if cmd.Context().Err() != nil {
		return cmd.Context().Err()
	}
	found.Outcome = outcome
	next, keepErr := c.leave(t, choice)
	if err != nil {
		cause := strings.TrimRight(err.Error(), ".\n")
		return errors.Join(fmt.Errorf("cannot explore %s: %s. %s", choice.Type, cause, next), keepErr)
	}
	if err := errors.Join(c.print(cmd, outcome, next), keepErr); err != nil {
		return err
	}
	switch {
	case outcome.Failure != "":
		return exitFinding
	case outcome.Blind:
		return errors.New("no two operations were seen to overlap, so nothing was tested: " +
			"search for longer, or see in docs/instrumenting.md what cannot be instrumented")
	case outcome.Undecided:
		return errors.New("a check was undecided in some schedules: search again with another --seed")
	default:
		return nil
	}
}

// text returns where the text for a person goes.
func (c *tryCommand) text(cmd *cobra.Command) io.Writer {
	if c.format == "json" {
		return io.Discard
	}
	return cmd.OutOrStdout()
}

// choose opens the trial of a package, and drafts the test of its structure. The caller must
// close the trial. The test may use unexported names if inside is set.
func choose(cmd *cobra.Command, target, typeName string, inside bool) (*trial.Trial, *trial.Choice, error) {
	defer showStage(cmd, "looking for the structure")()
	t, err := trial.Open(cmd.Context(), target)
	if err != nil {
		return nil, nil, err
	}
	choice, err := t.Draft(typeName, inside)
	if err != nil {
		t.Close()
		return nil, nil, err
	}
	return t, choice, nil
}

// showStage is showProgress for work that has nothing to count.
func showStage(cmd *cobra.Command, stage string) (stop func()) {
	start := time.Now()
	return showProgress(cmd, func() string { return fmt.Sprintf("%s: %v", stage, time.Since(start).Round(time.Second)) })
}

// describe prints what is tested, and what is not.
func describe(p *report.Printer, choice *trial.Choice) {
	p.Line("It is made by %s.", choice.Call())
	lead := "It is tested through these methods, whose results must be those of the same calls made one at a time: "
	if choice.IsMap {
		lead = "These methods behave as those of a map or a set when called one at a time: "
	}
	p.Prose("", lead+strings.Join(choice.Methods(), ", ")+".")
	for _, note := range append(choice.Notes, choice.Rejected...) {
		p.Prose("", note)
	}
	if len(choice.Others) > 0 {
		p.Prose("", "With --type it could be: "+trial.Some(choice.Others)+".")
	}
}

func (c *tryCommand) explore(cmd *cobra.Command, t *trial.Trial, choice *trial.Choice) (*trial.Outcome, error) {
	defer showStage(cmd, "building and exploring")()
	var err error
	c.Forepass, err = os.Executable()
	if err != nil {
		return nil, err
	}
	// Each package has one directory of pages, which its next failures replace.
	cached := filepath.Join(outfile.CacheDir(), "pages", fmt.Sprintf("%s-%.3x", t.Package.Name, sha256.Sum256([]byte(t.Name()))))
	c.Pages, err = filepath.Abs(cmp.Or(os.Getenv("FOREPASS_HTML"), cached))
	if err != nil {
		return nil, err
	}
	return t.Explore(choice.Draft, c.Run)
}

// leave keeps the test if that was asked for, and returns a sentence on how to go on with it.
func (c *tryCommand) leave(t *trial.Trial, choice *trial.Choice) (next string, err error) {
	if c.keep == "" {
		return "To get the test, and run or change it yourself, add --keep DIR.", nil
	}
	pattern, err := t.Keep(choice.Draft, c.keep)
	if err != nil {
		return "", fmt.Errorf("keeping the test: %w", err)
	}
	what := "The test is"
	if choice.Inside {
		what = "The test must be inside the package, so it is with a copy of that"
	}
	return fmt.Sprintf("%s in %s. To run it there: forepass test %s", what, c.keep, pattern), nil
}

func (c *tryCommand) print(cmd *cobra.Command, outcome *trial.Outcome, next string) error {
	return printText(c.text(cmd), func(p *report.Printer) {
		heading, rest, _ := strings.Cut(outcome.Report, "\n")
		p.Heading(outcome.Failure == "", "%s", heading)
		for line := range strings.Lines(rest) {
			p.Line("%s", strings.TrimSuffix(line, "\n"))
		}
		if outcome.Failure == "" && c.keep == "" {
			return
		}
		p.Line("")
		if outcome.Page != "" {
			p.Line("To step through it, open %s", outcome.Page)
		}
		p.Line("%s", next)
	})
}
