package forepasstest

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"runtime"
	"slices"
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
	helpers  map[uintptr]string // the function of each call of Helper, in any run
	cleanups []func()
	restores []func() error   // undo changes to the process and its files
	ctx      *session.Context // nil until it is asked for
}

// run calls the body, and then its cleanups, the last first.
func (t *bodyT) run(body func(testing.TB)) {
	body(t)
	if t.ctx != nil {
		t.ctx.Cancel(nil)
	}
	t.cleanUp(func(cleanup func()) { cleanup() })
}

// cleanUp hands each cleanup to call, including those that a cleanup adds.
func (t *bodyT) cleanUp(call func(cleanup func())) {
	for len(t.cleanups) > 0 {
		last := len(t.cleanups) - 1
		cleanup := t.cleanups[last]
		t.cleanups = t.cleanups[:last]
		call(cleanup)
	}
}

// end does what a run that was cut short has left undone, so that the next starts afresh.
func (t *bodyT) end() {
	t.cleanUp(t.session.Unwind)
	for _, restore := range slices.Backward(t.restores) {
		if err := restore(); err != nil {
			t.TB.Errorf("forepass: cleaning up after a run: %v", err)
		}
	}
}

// caller returns the line that has called a method of t, other than through helpers.
func (t *bodyT) caller() (line journal.Line) {
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		switch isOwn := session.IsOwn(frame); {
		case isOwn && line.File != "":
			return line // the body itself is a helper
		case !isOwn:
			line = journal.Line{File: frame.File, Number: frame.Line}
			more = more && slices.Contains(slices.Collect(maps.Values(t.helpers)), frame.Function)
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
	t.session.Abort(line, withoutOwnFrames(message))
}

// withoutOwnFrames drops the lines of a message that are just the position of a call that
// led to the body. A library of assertions may print the whole stack.
func withoutOwnFrames(message string) string {
	var pcs [64]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(1, pcs[:])])
	outer := map[string]bool{}
	inBody, pastBody := false, false
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		isOwn := session.IsOwn(frame)
		pastBody = pastBody || inBody && isOwn
		inBody = inBody || !isOwn
		outer[fmt.Sprint(frame.File, ":", frame.Line)] = pastBody
	}
	lines := strings.Split(message, "\n")
	return strings.Join(slices.DeleteFunc(lines, func(line string) bool { return outer[strings.TrimSpace(line)] }), "\n")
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
	runtime.Callers(2, pc[:])
	if !t.inRun() || t.helpers[pc[0]] != "" {
		return
	}
	frame, _ := runtime.CallersFrames(pc[:]).Next()
	t.helpers[pc[0]] = frame.Function
	t.session.Helper(frame)
}

// change ends the search if a change to the process has failed, and otherwise has it undone
// after the run.
func (t *bodyT) change(err error, restore func() error) {
	if err != nil {
		t.session.Fail(err)
	}
	t.restores = append(t.restores, restore)
}

func (t *bodyT) TempDir() string {
	dir, err := os.MkdirTemp("", "forepass")
	t.change(err, func() error { return os.RemoveAll(dir) })
	return dir
}

func (t *bodyT) Setenv(key, value string) {
	restore := func() error { return os.Unsetenv(key) }
	if old, ok := os.LookupEnv(key); ok {
		restore = func() error { return os.Setenv(key, old) }
	}
	t.change(os.Setenv(key, value), restore)
}

func (t *bodyT) Chdir(dir string) {
	old, err := os.Getwd()
	if err == nil {
		err = os.Chdir(dir)
	}
	t.change(err, func() error { return os.Chdir(old) })
}

func (t *bodyT) Context() context.Context {
	if t.ctx == nil {
		line := t.caller()
		t.ctx = t.session.WithCancel(context.Background(), session.SiteAt(line, "t.Context()"))
	}
	return t.ctx
}
