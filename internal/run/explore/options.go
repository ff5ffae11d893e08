package explore

import (
	"cmp"
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/forepass/forepass/internal/run/workload"
)

// A Strategy is a way to choose schedules.
type Strategy int

// The strategies.
const (
	Mixed Strategy = iota // Random, PCT and an ambush
	Random
	PCT
	Exhaustive
)

// Options configure a search. Zero fields get defaults.
type Options struct {
	// The search ends when either budget is spent. With neither it makes
	// DefaultSchedules, unless it is exhaustive.
	Time      time.Duration
	Schedules int

	Strategy Strategy
	// Preemptions bounds an exhaustive search. Negative means none at all.
	Preemptions int
	// Bounds are those of the generated scenarios. Unless it has a number of keys, those
	// at the structure's edges have more.
	Bounds workload.Bounds
	// Scenario is used in place of generated ones. If it has no final operations, it is
	// given a lookup of each of its keys.
	Scenario *workload.Scenario

	Seed          uint64
	Shard, Shards int // the search takes the runs whose number is Shard modulo Shards

	// Workers is the number of runs made at once. For instrumented code they are processes,
	// which Spawn starts, and without that there is one.
	Workers int
	Spawn   func() (Process, error)
	// Eager has processes used even if the search is short, or the test may keep a record of
	// its runs.
	Eager bool

	// KeepGoing has the search go on after any failure, and Known after those with these
	// causes. With either it has one worker.
	KeepGoing bool
	Known     []Cause
	// Earlier has explained runs that fail, such as saved ones. They count as found.
	Earlier []*Run

	NoShrink bool
	// Patience is how long a thread may go without a step.
	Patience time.Duration
	// Progress, if set, is kept at the number of schedules run.
	Progress *atomic.Int64
}

// DefaultSchedules is the budget of a search that is given none.
const DefaultSchedules = 10_000

// DefaultPatience is the default of Options.Patience.
const DefaultPatience = 10 * time.Second

// survives reports whether a search may go on after a failure.
func (o Options) survives() bool { return o.KeepGoing || len(o.Known) > 0 }

// withDefaults validates the options, and fills in those that are zero.
func (o Options) withDefaults() (Options, error) {
	least := min(o.Schedules, o.Bounds.Threads, o.Bounds.Ops, o.Bounds.Keys, o.Shard, o.Shards, o.Workers)
	if least < 0 || o.Time < 0 {
		return o, errors.New("budgets, bounds, shards and workers cannot be negative")
	}
	o.Shards = cmp.Or(o.Shards, 1)
	if o.Shard >= o.Shards {
		return o, errors.New("the shard must be less than the number of shards")
	}

	bounds := workload.Bounds{Threads: 3, Ops: 3, Keys: 6}
	if o.Strategy == Exhaustive {
		bounds = workload.Bounds{Threads: 2, Ops: 1, Keys: 2}
	}
	o.Bounds = o.Bounds.Or(bounds)
	if o.Strategy != Exhaustive && o.Time == 0 {
		o.Schedules = cmp.Or(o.Schedules, DefaultSchedules)
	}
	o.Schedules = cmp.Or(o.Schedules, math.MaxInt)
	o.Preemptions = max(cmp.Or(o.Preemptions, 2), 0)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	if o.survives() {
		o.Workers = 1
	}
	o.Patience = cmp.Or(o.Patience, DefaultPatience)
	o.Progress = cmp.Or(o.Progress, new(atomic.Int64))
	return o, nil
}
