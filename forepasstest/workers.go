package forepasstest

// This file gives a search of instrumented code its worker processes. Each is the test binary
// again, told to run just this test. There the same call of Explore or Run does jobs for the
// search, and every other returns at once.

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/worker"
)

// A searchCall names a call of Explore or Run in a way that holds in every process.
type searchCall string

// calls has the number that each running test has made, by its name.
var calls = struct {
	sync.Mutex
	made map[string]int
}{made: map[string]int{}}

// countCall returns the name of the call that the test is making.
func countCall(t testing.TB) searchCall {
	if !isInstrumented() {
		return ""
	}
	name := t.Name()
	calls.Lock()
	defer calls.Unlock()
	calls.made[name]++
	t.Cleanup(func() { // for -count
		calls.Lock()
		defer calls.Unlock()
		delete(calls.made, name)
	})
	return searchCall(fmt.Sprint(name, " ", calls.made[name]))
}

// isPassedOver reports whether this process is a worker for another call.
func (c searchCall) isPassedOver() bool {
	parent := worker.MyParent()
	return parent != nil && parent.Task != string(c)
}

// spawner returns the way to start a worker for the call, or nil if it is to have none.
func (c searchCall) spawner(t testing.TB, subject explore.Subject, opts explore.Options) func() (explore.Process, error) {
	_, isBenchmark := t.(*testing.B)
	if isBenchmark || !testing.Testing() || !flag.Parsed() || !opts.Eager && (subject.Body || isProfiled()) {
		return nil
	}
	var env []string
	if isSeedRandom() {
		env = append(env, fmt.Sprint("FOREPASS_SEED=", opts.Seed))
	}
	args := workerArgs(t.Name())
	return func() (explore.Process, error) { return worker.Start(string(c), args, env) }
}

// isProfiled reports whether go test writes a profile, which would lack the runs of other
// processes.
func isProfiled() (profiled bool) {
	flag.Visit(func(f *flag.Flag) {
		isOutput := strings.HasSuffix(f.Name, "profile") || f.Name == "test.trace"
		profiled = profiled || isTestFlag(f) && isOutput
	})
	return profiled
}

func isTestFlag(f *flag.Flag) bool { return strings.HasPrefix(f.Name, "test.") }

// workerArgs returns the arguments of this process, amended so that just one test runs, once and
// with the present GOMAXPROCS, and package testing writes no file.
func workerArgs(test string) []string {
	flags := slices.Clone(os.Args[1:max(1, len(os.Args)-flag.NArg())])
	if len(flags) > 0 && flags[len(flags)-1] == "--" {
		flags = flags[:len(flags)-1]
	}
	flag.Visit(func(f *flag.Flag) {
		if isTestFlag(f) && f.Name != "test.short" {
			flags = append(flags, "-"+f.Name+"="+f.DefValue)
		}
	})
	flags = append(flags, "-test.run="+runPattern(test), fmt.Sprint("-test.cpu=", runtime.GOMAXPROCS(0)), "--")
	return append(flags, flag.Args()...)
}

// serve does jobs for the parent process. It then skips the rest of the test, whose cleanups
// still run.
func serve(t testing.TB, subject explore.Subject, saved []savedCase, opts explore.Options) {
	session.UseOneCore()
	for _, c := range saved {
		_, _ = explore.Repeat(subject, c.Saved) // only to learn from it what the parent did
	}
	parent := worker.MyParent()
	t.Skip(explore.Serve(parent.Context(), subject, opts, whilePassing{parent, t}))
}

// whilePassing is a link that ends if an operation fails the test itself, which the parent
// can see only by making that run.
type whilePassing struct {
	explore.Link
	t testing.TB
}

func (l whilePassing) Send(message any) error {
	if l.t.Failed() || l.t.Skipped() {
		return errors.New("the test has ended")
	}
	return l.Link.Send(message)
}
