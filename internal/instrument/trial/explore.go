package trial

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/instrument/draft"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/verdict"
)

// A Run says how to explore a draft.
type Run struct {
	draft.TestOptions
	// Forepass is the path of the command, whose subcommand test builds and runs the test.
	Forepass string
	// Pages is the directory for the page of a failure. If it is empty, none is kept.
	Pages string
}

// An Outcome is that of a search which ran to its end.
type Outcome struct {
	verdict.Verdict
	// Page is the path of the page that shows a failure, if there is one.
	Page string
}

// Explore writes the draft's test into the module and runs it. It returns an error if there
// is no verdict on the structure: the test did not build or was cut short, or the code does
// what the scheduler cannot control.
func (t *Trial) Explore(d *draft.Draft, r Run) (*Outcome, error) {
	pattern, err := t.write(d, r.TestOptions)
	if err != nil {
		return nil, err
	}
	sent := filepath.Join(t.temp, "verdict.json")
	pages := cmp.Or(r.Pages, t.temp)
	page := filepath.Join(pages, d.TestName()+".html")
	if err := errors.Join(os.RemoveAll(sent), os.RemoveAll(page)); err != nil {
		return nil, err
	}
	cmd := exec.CommandContext(t.ctx, r.Forepass, "test", "-count=1", "-vet=off", "-timeout=0", "-v", pattern)
	cmd.Dir = t.module.dir
	cmd.Env = slices.Concat(t.module.env, r.overrides(), []string{verdict.Env + "=" + sent, "FOREPASS_HTML=" + pages})
	cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	output, runErr := cmd.CombinedOutput()
	if t.ctx.Err() != nil {
		return nil, t.ctx.Err()
	}
	v, err := verdict.Read(sent)
	switch {
	case err != nil, runErr != nil && v.Failure == "" && !v.Undecided:
		return nil, errors.New(t.cause(string(output), runErr))
	case v.Failure == string(sched.Stuck) || v.Failure == string(explore.Nondeterminism):
		return nil, errors.New(trouble(v))
	}
	if _, err := os.Stat(page); err != nil || r.Pages == "" {
		page = ""
	}
	return &Outcome{Verdict: v, Page: page}, nil
}

// overrides clears the environment variables that would override the options.
func (r Run) overrides() []string {
	var env []string
	if r.Time != 0 || r.Schedules != 0 {
		env = append(env, "FOREPASS_BUDGET=")
	}
	if r.Seed != 0 {
		env = append(env, "FOREPASS_SEED=")
	}
	if r.KeepGoing {
		env = append(env, "FOREPASS_KEEP_GOING=")
	}
	return env
}

// write puts the test and its mapping, if it has one, into the module, and completes the
// go.mod. It returns the pattern for the test's package.
func (t *Trial) write(d *draft.Draft, opts draft.TestOptions) (pattern string, err error) {
	opts.Package = t.Package.Name
	source, err := d.Test(opts)
	if err != nil {
		return "", err
	}
	file, pattern, err := t.place(d.Candidate, source)
	if err != nil {
		return "", err
	}
	// An earlier run must leave neither its mapping nor a failure to replay.
	mapping := filepath.Join(filepath.Dir(file), config.FileName)
	err = errors.Join(os.RemoveAll(mapping), os.RemoveAll(filepath.Join(filepath.Dir(file), "testdata", "forepass")))
	if err == nil && opts.Mapped {
		err = os.WriteFile(mapping, d.YAML(), 0o666)
	}
	if err != nil {
		return "", err
	}
	_, err = t.module.run("list", "-deps", "-test", pattern)
	return pattern, err
}

// framing matches what go test and package testing print around a test's own words.
var framing = regexp.MustCompile(`(?m)^(=== |--- |FAIL\b|PASS$|ok\s|exit status ).*|` + TestFile + `:\d+: forepass: |^forepass: `)

// cause returns what the output of a test that sent no verdict says about that.
func (t *Trial) cause(output string, err error) string {
	const most = 1000
	text, _, _ := strings.Cut(output, "\ngoroutine ")
	text = strings.ReplaceAll(framing.ReplaceAllString(text, ""), t.module.dir+string(filepath.Separator), "")
	text = strings.Join(strings.Fields(text), " ")
	switch {
	case len(text) > most:
		return strings.ToValidUTF8(text[:most], "") + " ..."
	case text != "":
		return text
	case err != nil:
		return "the test ended with no verdict: " + err.Error()
	default:
		return "the test ended with no verdict"
	}
}

// trouble returns the paragraph of a report that describes the verdict's trouble.
func trouble(v verdict.Verdict) string {
	for paragraph := range strings.SplitSeq(v.Report, "\n\n") {
		if strings.HasPrefix(paragraph, v.Failure+":") {
			return paragraph
		}
	}
	return v.Report
}

// CanKeep returns an error unless [Trial.Keep] would overwrite nothing in dir.
func CanKeep(dir string) error {
	entries, err := os.ReadDir(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !strings.HasPrefix(e.Name(), ".") }):
		return fmt.Errorf("%s is not empty: name a new directory", dir)
	default:
		return nil
	}
}

// Keep copies the module, with the draft's test as it last ran and the failure that it saved,
// into dir. It returns the pattern for the test's package.
func (t *Trial) Keep(d *draft.Draft, dir string) (pattern string, err error) {
	if err := os.CopyFS(dir, os.DirFS(t.module.dir)); err != nil {
		return "", err
	}
	if d.Inside {
		pattern = t.Package.PkgPath
	} else {
		pattern = "."
	}
	// A workspace above the directory would not have the module, so it gets one of its own.
	there := goTool{ctx: t.ctx, dir: dir, env: append(os.Environ(), "GOWORK=")}
	if work, _ := there.run("env", "GOWORK"); strings.TrimSpace(work) == "" {
		return pattern, nil
	}
	manifest, err := readManifest(filepath.Join(dir, "go.mod"))
	if err != nil {
		return "", err
	}
	return pattern, os.WriteFile(filepath.Join(dir, "go.work"), fmt.Appendf(nil, "go %s\n\nuse .\n", manifest.Go.Version), 0o666)
}
