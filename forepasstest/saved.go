package forepasstest

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/text/outfile"
	"github.com/forepass/forepass/internal/text/textfile"
)

// unportable matches the characters that some system refuses in a file's name.
var unportable = regexp.MustCompile(`[^\pL\pN_.=-]`)

// savedDir returns the directory of the test's saved failures.
func savedDir(t testing.TB) string {
	return filepath.Join("testdata", "forepass", unportable.ReplaceAllString(t.Name(), "_"))
}

// A savedCase is a failure from an earlier search.
type savedCase struct {
	explore.Saved
	path string
}

// loadSaved returns the failures that the test has saved, if any.
func loadSaved(t testing.TB) (saved []savedCase) {
	t.Helper()
	files, err := os.ReadDir(savedDir(t))
	if !errors.Is(err, fs.ErrNotExist) {
		must(t, err)
	}
	for _, file := range files {
		if filepath.Ext(file.Name()) != ".json" {
			continue
		}
		path := filepath.Join(savedDir(t), file.Name())
		data, err := textfile.ReadFile(path)
		must(t, err)
		c, err := explore.Load(path, data)
		must(t, err)
		saved = append(saved, savedCase{c, path})
	}
	return saved
}

// replaySaved fails the test with the first saved case that still fails, unless its cause is
// known or the search is to keep going. It returns the failures that it let pass.
func replaySaved(t testing.TB, subject explore.Subject, saved []savedCase, opts explore.Options) (failed []*explore.Run) {
	t.Helper()
	for _, c := range saved {
		run, err := explore.Repeat(subject, c.Saved)
		if err != nil {
			must(t, fmt.Errorf("%s: %w", c.path, err))
		}
		switch {
		case run.Failure() == "":
		case !run.IsStuck() && (opts.KeepGoing || run.Cause().IsAmong(opts.Known)):
			failed = append(failed, run)
		default:
			var p report.Printer
			if run.IsStuck() {
				p.Line(explore.StuckHeading)
			} else {
				p.Line("FAIL in a saved schedule:")
			}
			p.Line("")
			run.Text(&p)
			p.Line("")
			locate(t, &p, run, c.path, 0)
			epilogue(t, &p, run)
			conclude(t, &p, false)
		}
	}
	return failed
}

// save writes a failure to a file and returns its path, or prints why not.
func save(t testing.TB, p *report.Printer, run *explore.Run) string {
	data, err := run.Save()
	path := filepath.Join(savedDir(t), fmt.Sprintf("%s-%.4x.json", run.Failure(), sha256.Sum256(data)))
	if err == nil {
		err = os.MkdirAll(savedDir(t), 0o777)
	}
	if err == nil {
		err = outfile.WriteBytes(path, data)
	}
	if err != nil {
		p.Line("The schedule could not be saved: %v", err)
		return ""
	}
	return path
}

// locate writes the page of the test's failure with a number, and says where its files are.
func locate(t testing.TB, p *report.Printer, run *explore.Run, path string, n int) {
	writePage(t, p, run.Trace, run.Report, n)
	if path != "" {
		p.Line("The schedule is saved in %s.", path)
	}
}

// epilogue says how to see a failure again, and how to get past it.
func epilogue(t testing.TB, p *report.Printer, run *explore.Run) {
	if run.Repeats() {
		p.Line("To search past it, add its cause to Options.Known: %s", run.Cause())
	}
	command := "go"
	if isInstrumented() {
		command = "forepass"
	}
	p.Line("To repeat it, in this package: %s test -run '%s' .", command, runPattern(t.Name()))
}

// runPattern returns the value of -run that selects just that test, fit to stand
// between single quotes.
func runPattern(name string) string {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		parts[i] = "^" + strings.ReplaceAll(regexp.QuoteMeta(part), "'", `\x27`) + "$"
	}
	return strings.Join(parts, "/")
}
