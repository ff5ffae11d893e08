package forepasstest

import (
	"errors"
	"testing"

	"github.com/forepass/forepass/internal/instrument/adapter"
	"github.com/forepass/forepass/internal/instrument/session"
)

// Run explores the schedules of a test's body, and of the goroutines that it starts. A
// failed assertion in any of them, a panic, a deadlock or a livelock is shrunk, printed,
// saved and replayed as by [Explore]. Run needs the command forepass test, and skips
// under plain go test.
//
// The body is called once for each schedule, so it must make all that it uses, and must
// fail through the testing.TB that it is given. There Error ends the run just as Fatal
// does, what is logged shows in the report of a failure, and Cleanup, TempDir, Setenv and
// Chdir last for one run. After a failure, a cleanup goes only as far as its first
// synchronisation.
//
// Time is virtual, much as in [testing/synctest]: the clock jumps when every goroutine is
// blocked. When the body and its cleanups have returned the clock stops, and the other
// goroutines run on for a while. One that is still blocked then is no failure.
//
// Threads, Ops, Keys and Scenario of the options do not apply. It uses one core, unless
// Workers asks for more.
func Run(t testing.TB, body func(t testing.TB), opts Options) Summary {
	t.Helper()
	if !isInstrumented() {
		t.Skip(ErrNotInstrumented)
	}
	if session.Current() != nil {
		must(t, errInsideRun)
	}
	if opts.Threads != 0 || opts.Ops != 0 || opts.Keys != 0 || opts.Scenario != nil {
		t.Fatal("forepass: Run has no scenarios, so Threads, Ops, Keys and Scenario cannot be set")
	}
	call := countCall(t)
	if call.isPassedOver() {
		return Summary{}
	}
	search, err := opts.search()
	must(t, err)
	plainRuns.Lock()
	defer plainRuns.Unlock()
	failedBefore := t.Failed()
	helpers := map[uintptr]string{}
	var inner *bodyT
	subject := adapter.Body(func(s *session.Session) {
		inner = &bodyT{TB: t, session: s, helpers: helpers}
		defer func() { // t.Fatal does not return
			if t.Skipped() || t.Failed() && !failedBefore {
				s.Fail(errors.New("the body used the enclosing test: it must use the testing.TB that Run gives it"))
			}
		}()
		inner.run(body)
	}, func() { inner.end() })
	return searchSubject(t, call, subject, loadSaved(t), search)
}

// A skip is the error with which a body that skips ends the search.
type skip string

func (reason skip) Error() string { return string(reason) }
