package main

import (
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/internal/text/suggest"
)

var formats = []string{"text", "json"}

type checkCommand struct {
	checkFlags
	format, html string
	budget       time.Duration
	merge        bool
}

func newCheckCommand() *cobra.Command {
	var c checkCommand
	cmd := &cobra.Command{
		Use:   "check TRACE...",
		Short: "Check recorded traces",
		Long: `Check replays each trace and tests it against a spec. The trace "-" is standard input. A trace may
be compressed with gzip or zstd.

It exits 0 if nothing was found, 1 on a finding, 2 on bad input or usage, and 3 if a check was left
undecided: by its budget, by Ctrl-C, or because the calls cannot be judged as those of a map.`,
		Example: `  forepass check run.jsonl --html run.html
  forepass check --spec mine.yaml --checks forepassed,traversal --format json a.jsonl b.jsonl.gz
  forepass check --merge thread-*.jsonl`,
		RunE: c.run,
	}
	c.register(cmd, headerSpec)
	flags := cmd.Flags()
	flags.StringVar(&c.format, "format", "text", "text or json")
	flags.StringVar(&c.html, "html", "", "write a page that shows the run and its findings to `FILE`")
	flags.DurationVar(&c.budget, "budget", linear.DefaultBudget,
		"time that linearizable may spend on hard searches in one trace")
	flags.BoolVar(&c.merge, "merge", false, "take the files as the logs of one run, and order their events by time")
	complete(cmd, "format", choices(formats...))
	return cmd
}

func (c *checkCommand) run(cmd *cobra.Command, paths []string) error {
	opts, err := c.options(cmd)
	switch {
	case err != nil:
		return err
	case len(paths) == 0:
		return usageError(cmd, `want a trace file, or "-" for standard input`)
	case !slices.Contains(formats, c.format):
		return suggest.Unknown("format", c.format, formats)
	case c.html != "" && len(paths) > 1 && !c.merge:
		return usageError(cmd, "--html shows one trace")
	case c.budget <= 0:
		return usageError(cmd, "--budget must be positive")
	}
	if err := notAnInput(c.html, append([]string{c.spec}, paths...)); err != nil {
		return err
	}
	opts.Budget = c.budget
	traces := slices.Collect(slices.Chunk(paths, 1))
	if c.merge {
		traces = [][]string{paths}
	}
	seen := map[exitCode]bool{}
	for i, logs := range traces {
		if cmd.Context().Err() != nil {
			break
		}
		code, err := c.checkOne(cmd, logs, opts, i > 0)
		if err != nil {
			return err
		}
		seen[code] = true
	}
	for _, code := range []exitCode{exitBadInput, exitFinding, exitUndecided} {
		if seen[code] {
			return code
		}
	}
	return nil
}

// checkOne checks and reports one trace, after a blank line if separate is set.
// An error is one of output.
func (c *checkCommand) checkOne(cmd *cobra.Command, logs []string, opts check.Options, separate bool) (exitCode, error) {
	src, err := tracefile.Open(cmd.InOrStdin(), logs...)
	if err != nil {
		return c.reject(cmd, logs[0], err)
	}
	defer src.Close()
	stop := showProgress(cmd, func() string { return checking(src) })
	r, err := src.Report(cmd.Context(), opts)
	stop()
	if err != nil {
		return c.reject(cmd, logs[0], err)
	}
	if err := c.print(beside(cmd, c.html), r, separate); err != nil {
		return 0, err
	}
	if c.html != "" && cmd.Context().Err() == nil {
		err = writePage(cmd, c.html, src.Trace(cmd.Context()), r)
	}
	return codeOf(r.Result), err
}

// reject reports why a trace could not be checked.
func (c *checkCommand) reject(cmd *cobra.Command, name string, reason error) (exitCode, error) {
	code := failure(cmd.ErrOrStderr(), reason)
	if c.format == "json" {
		return code, report.ErrorJSON(cmd.OutOrStdout(), name, reason)
	}
	return code, nil
}

func checking(src *tracefile.Source) string {
	done, total := src.Progress()
	if total <= 0 {
		return fmt.Sprintf("checking: %d MB", done>>20)
	}
	return fmt.Sprintf("checking: %d%% of %d MB", 100*done/total, total>>20)
}

func (c *checkCommand) print(w io.Writer, r *report.Report, separate bool) error {
	if c.format == "json" {
		return r.JSON(w)
	}
	return printText(w, func(p *report.Printer) {
		if separate {
			p.Line("")
		}
		r.Text(p)
	})
}

func codeOf(r *check.Result) exitCode {
	switch {
	case len(r.Findings()) > 0:
		return exitFinding
	case !r.OK():
		return exitUndecided
	default:
		return 0
	}
}
