package forepasstest

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/journal"
)

// A bodyT is the testing.TB of one run of a body. What it does not define goes to the
// enclosing test. Only one goroutine of a run runs at a time, so it needs no lock.
type bodyT struct {
	testing.TB
	session  *session.Session
	helpers  map[string]bool // by the names of the functions
	cleanups []func()
	ctx      *session.Context // nil until it is asked for
}

// run calls the body, and then its cleanups, the last first.
func (t *bodyT) run(body func(testing.TB)) {
	body(t)
	if t.ctx != nil {
		t.ctx.Cancel(nil)
	}
	for len(t.cleanups) > 0 {
		last := len(t.cleanups) - 1
		cleanup := t.cleanups[last]
		t.cleanups = t.cleanups[:last]
		cleanup()
	}
}

// caller returns the line that has called a method of t, other than through helpers.
func (t *bodyT) caller() (line journal.Line) {
	const own = "github.com/forepass/forepass/forepasstest."
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		switch isOwn := strings.HasPrefix(frame.Function, own); {
		case isOwn && line.File != "":
			return line // the body itself is a helper
		case !isOwn:
			line = journal.Line{File: frame.File, Number: frame.Line}
			more = more && t.helpers[frame.Function]
		}
	}
	return line
}

// inRun reports whether the calling goroutine is one of t's run.
func (t *bodyT) inRun() bool { return session.Current() == t.session }

func (t *bodyT) fail(message string) {
	line := t.caller()
	if !t.inRun() {
		t.TB.Errorf("forepass: %v: a goroutine outside the run failed the test: %s", line, message)
		return
	}
	t.session.Abort(line, message)
}

func (t *bodyT) log(message string) {
	if t.inRun() && t.session.Reported() {
		line := t.caller()
		t.session.Log(line, message)
	}
}

func (t *bodyT) skip(reason string) { t.session.Fail(skip(strings.TrimSpace(reason))) }

func (t *bodyT) Error(args ...any)                 { t.fail(fmt.Sprintln(args...)) }
func (t *bodyT) Errorf(format string, args ...any) { t.fail(fmt.Sprintf(format, args...)) }
func (t *bodyT) Fatal(args ...any)                 { t.fail(fmt.Sprintln(args...)) }
func (t *bodyT) Fatalf(format string, args ...any) { t.fail(fmt.Sprintf(format, args...)) }
func (t *bodyT) Fail()                             { t.fail("Fail was called") }
func (t *bodyT) FailNow()                          { t.fail("FailNow was called") }

// Failed is false, since a run ends when it fails.
func (*bodyT) Failed() bool { return false }

func (t *bodyT) Log(args ...any)                 { t.log(fmt.Sprintln(args...)) }
func (t *bodyT) Logf(format string, args ...any) { t.log(fmt.Sprintf(format, args...)) }
func (t *bodyT) Output() io.Writer               { return logWriter{t} }

type logWriter struct{ t *bodyT }

func (w logWriter) Write(p []byte) (int, error) {
	w.t.log(string(p))
	return len(p), nil
}

func (t *bodyT) Skip(args ...any)                 { t.skip(fmt.Sprintln(args...)) }
func (t *bodyT) Skipf(format string, args ...any) { t.skip(fmt.Sprintf(format, args...)) }
func (t *bodyT) SkipNow()                         { t.skip("") }

func (t *bodyT) Cleanup(f func()) { t.cleanups = append(t.cleanups, f) }

func (t *bodyT) Helper() {
	var pc [1]uintptr
	frame, _ := runtime.CallersFrames(pc[:runtime.Callers(2, pc[:])]).Next()
	t.helpers[frame.Function] = true
}

func (t *bodyT) Context() context.Context {
	if t.ctx == nil {
		line := t.caller()
		t.ctx = t.session.WithCancel(session.SiteAt(line, "t.Context()"), context.Background())
	}
	return t.ctx
}
