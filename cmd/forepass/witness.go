package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/tracefile"
	"github.com/forepass/forepass/internal/explain/witness"
	"github.com/forepass/forepass/trace"
)

// witnessed lists the checks whose findings can have a witness.
var witnessed = []check.Name{check.Forepassed, check.FieldForepassed}

type witnessCommand struct {
	checkFlags
	output string
}

func newWitnessCommand() *cobra.Command {
	var c witnessCommand
	cmd := &cobra.Command{
		Use:   "witness TRACE",
		Short: "Add a reader that goes astray to a trace with a broken condition",
		Long: `Witness takes a forepassed or field-forepassed finding, and adds a reader on a new thread that
fails traversal or traversal-field. The writes and their times stay as they are. Where it can, it
adds a lookup whose answer no linearization allows.

It exits 0 if it wrote a witness, and 2 if not.`,
		Example: "  forepass witness run.jsonl -o witnessed.jsonl\n  forepass check witnessed.jsonl",
		Args:    oneArg("one trace"),
		RunE:    c.run,
	}
	c.register(cmd, headerSpec)
	cmd.Flags().Lookup("checks").Usage = "the checks `A,B` whose findings are considered (default: forepassed,field-forepassed)"
	cmd.Flags().StringVarP(&c.output, "output", "o", "-", "write the new trace to `FILE`")
	return cmd
}

func (c *witnessCommand) run(cmd *cobra.Command, args []string) error {
	opts, err := c.options(cmd)
	if err != nil {
		return err
	}
	if opts.Checks == nil {
		opts.Checks = witnessed
	}
	file, err := tracefile.Open(cmd.InOrStdin(), args[0])
	if err != nil {
		return err
	}
	defer file.Close()
	fault, err := bestWitness(cmd.Context(), file, opts)
	if err != nil {
		return err
	}
	header := trace.Header{Spec: cmp.Or(c.spec, file.Header.Spec), Roots: file.Header.Roots}
	err = writeTrace(cmd, c.output, header, func(out *trace.Writer) error {
		return witness.Insert(file.Trace(cmd.Context()), fault.Witness, out)
	})
	if err != nil {
		return err
	}
	return printText(beside(cmd, c.output), func(p *report.Printer) {
		fault.Text(p, nil)
		p.Line("")
		added := report.Count(len(fault.Witness), "event")
		p.Prose("", fmt.Sprintf("Added %s with the position %q, of %s.", added, witness.Pos, readers(fault)))
	})
}

// bestWitness returns the first fault with a reader that goes astray, and
// prefers one with a wrong answer.
func bestWitness(ctx context.Context, file *tracefile.Source, opts check.Options) (*report.Fault, error) {
	result, err := file.Check(ctx, opts)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	faults := slices.DeleteFunc(report.New(file.Name, result).Faults, func(f *report.Fault) bool {
		return !slices.Contains(witnessed, f.Check)
	})
	if len(faults) == 0 {
		return nil, fmt.Errorf("%s: there is no forepassed or field-forepassed finding to witness", file.Name)
	}
	if _, err := witness.Grade(file.Trace(ctx), result, faults); err != nil {
		return nil, err
	}
	faults = slices.DeleteFunc(faults, func(f *report.Fault) bool { return !f.Astray })
	if len(faults) == 0 {
		return nil, fmt.Errorf("%s: a condition is broken, but no reader was found that goes astray because of it", file.Name)
	}
	for _, f := range faults {
		if f.Grade == report.Possible {
			return f, nil
		}
	}
	return faults[0], nil
}

// readers says whose events a fault's witness has.
func readers(f *report.Fault) string {
	traversals := 0
	for i := range f.Witness {
		if f.Witness[i].Kind == trace.Begin {
			traversals++
		}
	}
	if traversals > 1 {
		return "a reader that goes astray, and of the lookup with the wrong answer"
	}
	return "a reader that goes astray"
}
