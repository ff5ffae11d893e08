package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

var strategies = []string{
	explore.Mixed:      "mixed",
	explore.Random:     "random",
	explore.PCT:        "pct",
	explore.Exhaustive: "exhaustive",
}

const keepGoingUsage = "go on after a failure, and report each distinct cause once"

// maxBound is far above any scenario that is worth exploring.
const maxBound = 1000

type exploreCommand struct {
	checkFlags
	search                              explore.Options
	bug, strategy, output, html, format string
}

func newExploreCommand() *cobra.Command {
	var c exploreCommand
	cmd := &cobra.Command{
		Use:   "explore STRUCTURE",
		Short: "Search the schedules of a built-in structure for a failure",
		Long: `Explore runs small scenarios under a scheduler that decides at every access, and checks each run.
At the first failure it shrinks the run, prints it, and exits 1. It exits 0 if it finds none, and 3
if it is interrupted or a check is undecided. For a structure of your own, see try and test.`,
		Example: `  forepass explore lazy-list --bug no-validate -o run.jsonl
  forepass explore citrus --bug no-rcu --checks traversal --seed 7
  forepass explore lo-tree --strategy exhaustive --keys 3 --time 1m`,
		RunE: c.run,
	}
	takeStructure(cmd, &c.bug)
	c.more = []check.Name{check.Hindsight}
	c.register(cmd, "the structure's own")
	flags := cmd.Flags()
	flags.Uint64Var(&c.search.Seed, "seed", 1, "seed of the scenarios and schedules")
	flags.DurationVar(&c.search.Time, "time", 10*time.Second, "stop after this long")
	flags.IntVar(&c.search.Schedules, "schedules", 0, "stop after this many schedules, and have no default time")
	flags.StringVar(&c.strategy, "strategy", "mixed", "mixed, random, pct or exhaustive")
	flags.IntVar(&c.search.Preemptions, "preemptions", 2, "bound of the exhaustive strategy; 10 or more is no bound, with reduction")
	flags.IntVar(&c.search.Bounds.Threads, "threads", 0, "threads in a scenario (default 3, exhaustive 2)")
	flags.IntVar(&c.search.Bounds.Ops, "ops", 0, "most operations for each thread (default 3, exhaustive 1)")
	flags.IntVar(&c.search.Bounds.Keys, "keys", 0, "most keys in a scenario (default 6, exhaustive 2)")
	flags.StringVarP(&c.output, "output", "o", "", "write the failing run to `FILE` as a trace")
	flags.StringVar(&c.html, "html", "", "write a page that shows the failing run to `FILE`")
	flags.BoolVar(&c.search.KeepGoing, "keep-going", false, keepGoingUsage)
	flags.StringVar(&c.format, "format", "text", "text or json")
	complete(cmd, "format", choices(formats...))
	complete(cmd, "strategy", choices(strategies...))
	return cmd
}

func (c *exploreCommand) run(cmd *cobra.Command, args []string) error {
	c.spec = cmp.Or(c.spec, args[0])
	subject, err := c.configure(cmd, args[0])
	if err != nil {
		return err
	}
	// A search makes much garbage and keeps little, so collecting less often costs
	// a few megabytes.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(400)
	}
	c.search.Progress = new(atomic.Int64)
	stop := showProgress(cmd, func() string {
		return "exploring: " + report.Count(int(c.search.Progress.Load()), "schedule")
	})
	result, err := explore.Search(cmd.Context(), subject, c.search)
	stop()
	if err != nil {
		return err
	}
	if err := c.print(beside(cmd, c.output, c.html), result); err != nil {
		return err
	}
	switch {
	case result.Failed != nil:
		if err := c.save(cmd, result.Failed); err != nil {
			return err
		}
		return exitFinding
	case result.Undecided > 0 || result.Interrupted:
		return exitUndecided
	default:
		return nil
	}
}

func (c *exploreCommand) print(w io.Writer, result *explore.Result) error {
	if c.format == "json" {
		return report.WriteJSON(w, result)
	}
	return printText(w, result.Text)
}

// configure completes c.search from the flags, and returns the subject.
func (c *exploreCommand) configure(cmd *cobra.Command, structure string) (explore.Subject, error) {
	build, err := catalog.Find(structure, c.bug)
	if err != nil {
		return explore.Subject{}, err
	}
	opts, err := c.options(cmd)
	if err != nil {
		return explore.Subject{}, err
	}
	if err := c.validate(cmd); err != nil {
		return explore.Subject{}, err
	}
	c.search.Strategy = explore.Strategy(slices.Index(strategies, c.strategy))
	if c.search.Schedules > 0 && !cmd.Flags().Changed("time") {
		c.search.Time = 0
	}
	if c.search.Preemptions == 0 {
		c.search.Preemptions = -1 // since zero asks for the default
	}
	return explore.Subject{Build: build.For(c.search.Bounds.Keys), Small: true, Spec: opts.Spec, Checks: opts.Checks}, nil
}

func (c *exploreCommand) validate(cmd *cobra.Command) error {
	switch {
	case !slices.Contains(strategies, c.strategy):
		return suggest.Unknown("strategy", c.strategy, strategies)
	case !slices.Contains(formats, c.format):
		return suggest.Unknown("format", c.format, formats)
	case c.search.Time <= 0 || c.search.Preemptions < 0:
		return usageError(cmd, "--time must be positive, and --preemptions cannot be negative")
	case max(c.search.Bounds.Threads, c.search.Bounds.Ops, c.search.Bounds.Keys) > maxBound:
		return usageError(cmd, fmt.Sprintf("--threads, --ops and --keys go up to %d", maxBound))
	default:
		return nil
	}
}

func (c *exploreCommand) save(cmd *cobra.Command, run *explore.Run) error {
	if c.html != "" && run.Report != nil {
		if err := writePage(cmd, c.html, run.Trace, run.Report); err != nil {
			return err
		}
	}
	if c.output == "" {
		return nil
	}
	return writeTrace(cmd, c.output, trace.Header{Spec: c.spec}, func(out *trace.Writer) error {
		return out.Add(run.Events...)
	})
}
