package forepasstest

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/forepass/forepass/internal/explain/page"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/timeline"
	"github.com/forepass/forepass/internal/text/outfile"
)

// writePage writes the page for a failed run, if it has a report, and prints
// where.
func writePage(t testing.TB, p *report.Printer, tr timeline.Trace, r *report.Report, n int) {
	if r == nil {
		return
	}
	path, err := pagePath(t, n)
	if err == nil {
		err = os.MkdirAll(filepath.Dir(path), 0o777)
	}
	if err == nil {
		err = outfile.Write(path, func(w io.Writer) error { return page.Write(w, tr, r) })
	}
	if err != nil {
		p.Line("The page that shows this run could not be written: %v", err)
		return
	}
	p.Line("To step through it, open %s", path)
}

// pagePath gives each test one file for each of its failures in one search, counted from 0.
// The next search replaces them.
func pagePath(t testing.TB, n int) (string, error) {
	name := filepath.Base(savedDir(t))
	if n > 0 {
		name += fmt.Sprint("-", n+1)
	}
	if dir := os.Getenv("FOREPASS_HTML"); dir != "" {
		return filepath.Abs(filepath.Join(dir, name+".html"))
	}
	// Tests of two packages may have one name.
	pkg, err := os.Getwd()
	file := fmt.Sprintf("%s-%.3x.html", name, sha256.Sum256([]byte(pkg)))
	return filepath.Join(outfile.CacheDir(), "pages", file), err
}
