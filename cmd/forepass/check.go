package main

import (
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/linear"
	"github.com/forepass/forepass/internal/page"
	"github.com/forepass/forepass/internal/report"
	"github.com/forepass/forepass/internal/source"
	"github.com/forepass/forepass/internal/suggest"
	"github.com/forepass/forepass/internal/timeline"
)

type checkCommand struct {
	checkFlags
	format, html string
	budget       time.Duration
}

func newCheckCommand() *cobra.Command {
	var c checkCommand
	cmd := &cobra.Command{
		Use:   "check TRACE...",
		Short: "Check recorded traces",
		Long: `Check replays each trace and tests it against a spec. The trace "-" is standard input.

It exits 0 if nothing was found, 1 on a finding, 2 on bad input or usage, and 3 if a check ran out
of its budget undecided.`,
		Example: `  forepass check run.jsonl --html run.html
  forepass check --spec mine.yaml --checks forepassed,traversal --format json a.jsonl b.jsonl`,
		RunE: c.run,
	}
	c.register(cmd, "the one that the trace's header names")
	cmd.Flags().StringVar(&c.format, "format", "text", "text or json")
	cmd.Flags().StringVar(&c.html, "html", "", "write a page that shows the run and its findings to `FILE`")
	cmd.Flags().DurationVar(&c.budget, "budget", linear.DefaultBudget, "time that linearizable may spend on hard searches in one trace")
	complete(cmd, "format", choices("text", "json"))
	return cmd
}

func (c *checkCommand) run(cmd *cobra.Command, paths []string) error {
	if len(paths) == 0 {
		return usageError(cmd, `want a trace file, or "-" for standard input`)
	}
	if c.format != "text" && c.format != "json" {
		return suggest.Unknown("format", c.format, []string{"text", "json"})
	}
	if c.html != "" && len(paths) > 1 {
		return usageError(cmd, "--html shows one trace")
	}
	if c.budget <= 0 {
		return usageError(cmd, "--budget must be positive")
	}
	opts, err := c.options(cmd)
	if err != nil {
		return err
	}
	opts.Budget = c.budget
	seen := map[exitCode]bool{}
	for i, path := range paths {
		r, err := c.check(cmd, path, opts)
		if err == nil {
			seen[codeOf(r.Result)] = true
			err = c.print(cmd.OutOrStdout(), r, i > 0)
		} else {
			seen[exitBadInput] = true
			err = c.printFailure(cmd, path, err)
		}
		if err != nil {
			return err
		}
	}
	for _, code := range []exitCode{exitBadInput, exitFinding, exitUndecided} {
		if seen[code] {
			return code
		}
	}
	return nil
}

func (c *checkCommand) check(cmd *cobra.Command, path string, opts check.Options) (*report.Report, error) {
	file, err := source.Open(path, cmd.InOrStdin())
	if err != nil {
		return nil, err
	}
	defer file.Close()
	r, err := file.Report(opts)
	if err == nil && c.html != "" {
		err = writePage(cmd, c.html, file.Trace(), r)
	}
	return r, err
}

func writePage(cmd *cobra.Command, path string, tr timeline.Trace, r *report.Report) error {
	return writeOutput(cmd, path, func(w io.Writer) error { return page.Write(w, tr, r) })
}

func (c *checkCommand) printFailure(cmd *cobra.Command, name string, failure error) error {
	printError(cmd.ErrOrStderr(), failure)
	if c.format != "json" {
		return nil
	}
	return report.ErrorJSON(cmd.OutOrStdout(), name, failure)
}

func (c *checkCommand) print(w io.Writer, r *report.Report, separate bool) error {
	if c.format == "json" {
		return r.JSON(w)
	}
	var p report.Printer
	if separate {
		p.Line("")
	}
	r.Text(&p)
	_, err := io.WriteString(w, p.String())
	return err
}

func codeOf(r *check.Result) (code exitCode) {
	for _, o := range r.Checks {
		if o.Status == check.Fail {
			return exitFinding
		}
		if o.Status == check.Unknown {
			code = exitUndecided
		}
	}
	return code
}
