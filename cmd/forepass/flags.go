package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/run/catalog"
	"github.com/forepass/forepass/internal/text/suggest"
)

// specFlag is the flag that chooses a spec.
type specFlag struct{ spec string }

// headerSpec is the default of a command that reads a trace.
const headerSpec = "the one that the trace's header names"

func (f *specFlag) register(cmd *cobra.Command, defaultSpec string) {
	cmd.Flags().StringVar(&f.spec, "spec", "", "`NAME` of a built-in spec, or a YAML file (default: "+defaultSpec+")")
	complete(cmd, "spec", cobra.FixedCompletions(spec.Builtin(), cobra.ShellCompDirectiveDefault))
}

// load returns the spec, or nil if none was given.
func (f *specFlag) load() (*check.Spec, error) {
	if f.spec == "" {
		return nil, nil
	}
	return check.LoadSpec(f.spec)
}

// checkFlags are the flags that choose a spec and its checks.
type checkFlags struct {
	specFlag
	checks []string
	more   []check.Name // those that the command makes besides the checks on a trace
}

func (f *checkFlags) register(cmd *cobra.Command, defaultSpec string) {
	f.specFlag.register(cmd, defaultSpec)
	cmd.Flags().StringSliceVar(&f.checks, "checks", nil, "`A,B` or all (default: all that the spec does not skip)")
	complete(cmd, "checks", choices(append([]string{"all"}, f.names()...)...))
}

func (f *checkFlags) options(cmd *cobra.Command) (opts check.Options, err error) {
	if cmd.Flags().Changed("checks") && len(f.checks) == 0 {
		return opts, usageError(cmd, "--checks names no check")
	}
	for _, name := range f.checks {
		name = strings.TrimSpace(name)
		switch {
		case name == "all":
			opts.Checks = slices.Concat(opts.Checks, check.All(), f.more)
		case slices.Contains(f.names(), name) || name == string(check.Hindsight): // which a checker explains
			opts.Checks = append(opts.Checks, check.Name(name))
		default:
			return opts, suggest.Unknown("check", name, f.names())
		}
	}
	opts.Spec, err = f.load()
	return opts, err
}

func (f *checkFlags) names() []string {
	var names []string
	for _, name := range slices.Concat(check.All(), f.more) {
		names = append(names, string(name))
	}
	return names
}

// takeStructure makes cmd take a built-in structure and a --bug flag.
func takeStructure(cmd *cobra.Command, bug *string) {
	cmd.Args = oneArg("one structure")
	cmd.ValidArgsFunction = choices(catalog.Names()...)
	cmd.Long += "\n\nThe structures, and their bugs:\n"
	for _, s := range catalog.Structures {
		cmd.Long += "\n  " + s.Name
		for _, b := range s.Bugs {
			cmd.Long += fmt.Sprintf("\n      %-18s %s", b.Name, b.Mistake)
		}
	}
	cmd.Flags().StringVar(bug, "bug", "", "use the faulty variant of this `NAME`")
	complete(cmd, "bug", func(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		for _, s := range catalog.Structures {
			if slices.Contains(args, s.Name) {
				names = s.BugNames()
			}
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	})
}

func choices(words ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

func complete(cmd *cobra.Command, flag string, f cobra.CompletionFunc) {
	if err := cmd.RegisterFlagCompletionFunc(flag, f); err != nil {
		panic(err) // the flag is not defined
	}
}
