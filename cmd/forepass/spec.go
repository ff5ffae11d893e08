package main

import (
	"bytes"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/internal/explain/report"
)

func newSpecCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "spec",
		Short:   "List and show the built-in specs",
		Example: "  forepass spec list\n  forepass spec show lazy-list > mine.yaml",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(&cobra.Command{
		Use:     "list",
		Short:   "List the built-in specs",
		Example: "  forepass spec list",
		Args:    cobra.NoArgs,
		RunE:    listSpecs,
	}, &cobra.Command{
		Use:               "show NAME",
		Short:             "Print a built-in spec, or validate and print a file",
		Example:           "  forepass spec show lazy-list > mine.yaml",
		Args:              oneArg("one spec"),
		ValidArgsFunction: choices(spec.Builtin()...),
		RunE:              showSpec,
	})
	return cmd
}

// showSpec prints a spec's source. Escapes would change its meaning, so only a
// terminal gets them.
func showSpec(cmd *cobra.Command, args []string) error {
	s, err := check.LoadSpec(args[0])
	if err != nil {
		return err
	}
	w := cmd.OutOrStdout()
	source := spec.DefinitionOf(s).Source
	if !isTerminal(w) {
		_, err := w.Write(source)
		return err
	}
	return printText(w, func(p *report.Printer) {
		for line := range bytes.Lines(source) {
			p.Line("%s", bytes.TrimRight(line, "\r\n"))
		}
	})
}

func listSpecs(cmd *cobra.Command, _ []string) error {
	var p report.Printer
	for _, name := range spec.Builtin() {
		s, err := check.LoadSpec(name)
		if err != nil {
			return err
		}
		// A built-in spec starts with a comment whose first sentence names it.
		first, _, _ := bytes.Cut(spec.DefinitionOf(s).Source, []byte("."))
		p.Line("%-18s %s", name, strings.TrimPrefix(string(first), "# "))
	}
	_, err := io.WriteString(cmd.OutOrStdout(), p.String())
	return err
}
