package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/reach"
	"github.com/forepass/forepass/trace"
)

type reachCommand struct {
	specFlag
	key, predicate string
	at             int64
	all            bool
}

func newReachCommand() *cobra.Command {
	var c reachCommand
	cmd := &cobra.Command{
		Use:   "reach TRACE --key K",
		Short: "Print the search path for a key, and the abstract map, in one state of a trace",
		Long: `Reach replays a trace up to a time. It prints the locations that the spec makes reachable for a key,
in the order that a search comes to them, and the map that the state stands for. Use it to debug a
spec. The trace "-" is standard input.

The key is -inf, +inf, or a number or a string as the trace's keys are. In double quotes it is a
JSON string.`,
		Example: `  forepass reach run.jsonl --key 20
  forepass reach run.jsonl --spec mine.yaml --key bee --at 36`,
		Args: oneArg("one trace"),
		RunE: c.run,
	}
	c.register(cmd, headerSpec)
	flags := cmd.Flags()
	flags.StringVar(&c.key, "key", "", "the search key `K`")
	flags.Int64Var(&c.at, "at", 0, "show the state after the step at time `T` (default: the last)")
	flags.StringVar(&c.predicate, "predicate", "",
		"`NAME` of a predicate in the spec (default: the abstraction's, or else the first traversal's)")
	flags.BoolVar(&c.all, "all", false, "do not shorten a long path or map")
	return cmd
}

func (c *reachCommand) run(cmd *cobra.Command, args []string) error {
	if !cmd.Flags().Changed("key") {
		return usageError(cmd, "want a --key to search for")
	}
	given, err := c.load()
	if err != nil {
		return err
	}
	opts := reach.Options{Spec: given, Predicate: c.predicate}
	if cmd.Flags().Changed("at") {
		opts.At = &c.at
	}
	src, err := tracefile.Open(cmd.InOrStdin(), args[0])
	if err != nil {
		return err
	}
	defer src.Close()
	state, err := src.Reach(cmd.Context(), opts)
	if err != nil {
		return err
	}
	_, err = state.Path(trace.Int(0))
	stringKeys := err != nil
	key, err := parseKey(c.key, stringKeys)
	if err != nil {
		return usageError(cmd, "--key is not a JSON string: "+err.Error())
	}
	path, err := state.Path(key)
	if err != nil {
		return usageError(cmd, "--key: "+err.Error())
	}
	search := report.Search{Name: src.Name, Spec: src.Spec.Name(), State: state, Key: key, Path: path, All: c.all}
	return printText(cmd.OutOrStdout(), search.Text)
}

// parseKey reads a key for a trace whose keys are strings, or else may be numbers.
func parseKey(text string, stringKeys bool) (trace.Value, error) {
	var key trace.Value
	switch {
	case text == "-inf":
		return trace.Inf(-1), nil
	case text == "+inf", text == "inf" && !stringKeys:
		return trace.Inf(1), nil
	case strings.HasPrefix(text, `"`):
		err := key.UnmarshalJSON([]byte(text))
		return key, err
	case stringKeys:
		return trace.String(text), nil
	}
	if err := key.UnmarshalJSON([]byte(text)); err == nil && key.IsKey() {
		return key, nil
	}
	return trace.String(text), nil
}
