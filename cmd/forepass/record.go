package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

func newRecordCommand() *cobra.Command {
	var (
		load        workload.Load
		bug, output string
		free        bool
	)
	cmd := &cobra.Command{
		Use:   "record STRUCTURE",
		Short: "Record a run of a built-in structure",
		Long: `Record runs random operations on a built-in structure and writes the trace.
The same flags give the same trace, except with --goroutines.`,
		Example: `  forepass record cf-tree --goroutines --threads 4 --ops 1000 --keys 16 -o run.jsonl
  forepass record lazy-list --bug no-validate | forepass check -`,
		RunE: func(cmd *cobra.Command, args []string) error {
			structure, err := catalog.Find(args[0], bug)
			if err != nil {
				return err
			}
			if load.Threads < 1 || load.Threads > 10_000 || load.Keys < 1 || load.Ops < 0 {
				return usageError(cmd, "--threads must be from 1 to 10000, --keys at least 1, and --ops at least 0")
			}
			build := structure.For(load.Keys)
			return writeTrace(cmd, output, trace.Header{Spec: args[0]}, func(out *trace.Writer) error {
				if free {
					return load.RunFree(cmd.Context(), build, out, time.Minute)
				}
				return load.Run(cmd.Context(), build, out)
			})
		},
	}
	takeStructure(cmd, &bug)
	flags := cmd.Flags()
	flags.Uint64Var(&load.Seed, "seed", 1, "seed of the operations and the schedule")
	flags.BoolVar(&free, "goroutines", false, "run on real goroutines, so that the schedule does not repeat")
	flags.IntVar(&load.Threads, "threads", 4, "number of threads")
	flags.IntVar(&load.Ops, "ops", 200, "operations for each thread")
	flags.IntVar(&load.Keys, "keys", 8, "use the keys from 1 to this")
	flags.StringVarP(&output, "output", "o", "-", "write the trace to `FILE`")
	return cmd
}
