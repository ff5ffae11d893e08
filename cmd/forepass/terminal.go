package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/forepass/forepass/internal/explain/report"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd())) && os.Getenv("TERM") != "dumb"
}

// printText prints what fill adds, in colour if w is a terminal that allows it.
func printText(w io.Writer, fill func(*report.Printer)) error {
	p := report.Printer{Colour: isTerminal(w) && os.Getenv("NO_COLOR") == ""}
	fill(&p)
	_, err := io.WriteString(w, p.String())
	return err
}

// beside returns standard output, unless that is where one of the files at paths goes.
func beside(cmd *cobra.Command, paths ...string) io.Writer {
	if slices.Contains(paths, "-") {
		return cmd.ErrOrStderr()
	}
	return cmd.OutOrStdout()
}

// showProgress keeps a line of status on a terminal's standard error, once the
// work has taken a while. The function it returns clears the line.
func showProgress(cmd *cobra.Command, status func() string) (stop func()) {
	const period = 500 * time.Millisecond
	w := cmd.ErrOrStderr()
	if !isTerminal(w) {
		return func() {}
	}
	var shown sync.WaitGroup
	done := make(chan struct{})
	shown.Go(func() {
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		// Spaces overwrite the last line, since they need no escape codes.
		width := 0
		for {
			select {
			case <-ticker.C:
				line := status()
				width = max(width, len(line))
				_, _ = fmt.Fprintf(w, "\r%-*s", width, line) // progress is a courtesy
			case <-done:
				if width > 0 {
					_, _ = fmt.Fprintf(w, "\r%*s\r", width, "")
				}
				return
			}
		}
	})
	return func() {
		close(done)
		shown.Wait()
	}
}
