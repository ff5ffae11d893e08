package main

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/forepass/forepass/internal/explain/page"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/text/outfile"
	"github.com/forepass/forepass/trace"
)

// notAnInput returns an error if writing to path would destroy an input.
func notAnInput(path string, inputs []string) error {
	output, _ := os.Stat(path) // one that does not exist is no input
	for _, input := range inputs {
		if info, _ := os.Stat(input); os.SameFile(info, output) {
			return fmt.Errorf("%s is an input, and would be overwritten", path)
		}
	}
	return nil
}

// writeOutput fills the file at path, or standard output if path is "-".
func writeOutput(cmd *cobra.Command, path string, fill func(io.Writer) error) error {
	if path == "-" {
		return fill(cmd.OutOrStdout())
	}
	return outfile.Write(path, fill)
}

// writeTrace is writeOutput for a trace, whose events fill adds.
func writeTrace(cmd *cobra.Command, path string, h trace.Header, fill func(*trace.Writer) error) error {
	return writeOutput(cmd, path, func(w io.Writer) error {
		out := trace.NewWriter(report.CleanJSON(w), h)
		fillErr := fill(out)
		flushErr := out.Flush() // also after an error, for what a stream can still show
		if fillErr != nil {
			return fillErr
		}
		return flushErr
	})
}

// writePage is writeOutput for the page of a report.
func writePage(cmd *cobra.Command, path string, tr timeline.Trace, r *report.Report) error {
	return writeOutput(cmd, path, func(w io.Writer) error { return page.Write(w, tr, r) })
}
