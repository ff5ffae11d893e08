package forepasstest

import (
	"errors"
	"os"
	"sync"

	_ "github.com/forepass/forepass/forepasstest/probe" // so that go mod vendor takes it along
	"github.com/forepass/forepass/internal/instrument/adapter"
	"github.com/forepass/forepass/internal/instrument/config"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/workload"
)

// PlainOps is [Ops] for a structure written in plain Go, which the command
// forepass test instruments. docs/packages.md has the details.
type PlainOps struct {
	// Structure, if set, points at the instance, and adds the conditions on writes. Its
	// type selects the entry of forepass.yaml that says where its nodes are.
	Structure any

	Contains         func(key int) bool
	Insert           func(key int) bool
	InsertValue      func(key, value int) bool
	Delete           func(key int) bool
	Get              func(key int) (int, bool)
	Put              func(key, value int)
	Take             func(key int) (int, bool)
	Discard          func(key int)
	LoadOrStore      func(key, value int) (int, bool)
	Swap             func(key, value int) (int, bool)
	CompareAndSwap   func(key, old, value int) bool
	CompareAndDelete func(key, old int) bool
	Maintain         func(key int)

	Range func(yield func(key, value int) bool)
	Seek  func(from int) (key, value int, ok bool)
	Len   func() int
	Clear func()
}

// plainRuns is held while instrumented code is explored, which may have state
// in its package and so gets one run at a time.
var plainRuns sync.Mutex

// errInsideRun is for a caller that would wait for plainRuns for ever.
var errInsideRun = errors.New("instrumented code cannot be explored from inside a run")

// ErrNotInstrumented is the error of [Search] where [Explore] would skip its test.
var ErrNotInstrumented = errors.New("this test needs its packages instrumented: run it with 'forepass test' in place of 'go test'")

func isInstrumented() bool { return os.Getenv(config.Env) != "" }

// preparePlain makes the subject for keys up to a bound, and for those of the scenarios.
func (s Subject) preparePlain(keys int, scenarios []workload.Scenario) (explore.Subject, error) {
	// Ranks depend on the keys ranked, so most tests should rank the same ones.
	keys = max(keys, 8)
	for _, scenario := range scenarios {
		if scenario.Unmapped || scenario.IsWide() {
			continue
		}
		for op := range scenario.Ops() {
			keys = max(keys, op.Key)
		}
	}
	build := func() adapter.Ops {
		ops := s.NewPlain()
		return adapter.Ops{Structure: ops.Structure, Funcs: workload.FuncsOf(ops)}
	}
	return adapter.Subject(build, keys, s.Checks)
}
