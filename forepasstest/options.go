package forepasstest

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/workload"
)

// Options say how long and how to search. The zero Options are a good start.
//
// Environment variables override them, so that CI can search longer or elsewhere with no
// change to the tests:
//
//	FOREPASS_BUDGET=5m      a time, or a number of schedules
//	FOREPASS_SEED=random    a new seed, which is printed, or a number
//	FOREPASS_SHARD=2/4      the second of four disjoint shares of the search
//	FOREPASS_KEEP_GOING=1   KeepGoing
//	FOREPASS_WORKERS=1      the number of workers
type Options struct {
	// Time and Schedules are the budget, and the search ends when either is
	// spent. With neither it makes 10,000 schedules, or all if it is exhaustive.
	Time      time.Duration
	Schedules int

	// Strategy chooses the schedules. The zero Strategy is Mixed.
	Strategy Strategy
	// Preemptions bounds Exhaustive. Zero means 2, and a negative number allows no
	// preemption. From 10 on there is no bound, and one schedule is run for all that the
	// checks cannot tell apart.
	Preemptions int

	// Threads, Ops for each thread and Keys bound the generated scenarios. Zero
	// means 3, 3 and 6, or 2, 1 and 2 for Exhaustive. With Keys zero, some scenarios
	// start where the structure grows or shrinks, with up to a few thousand keys.
	Threads, Ops, Keys int
	// Scenario, if set, is used in place of generated ones. If it has no Final, it
	// ends with a lookup of each of its keys.
	Scenario *Scenario

	// Seed determines the scenarios and schedules.
	Seed uint64
	// Workers is the number of runs made at once. Zero means GOMAXPROCS. The
	// first failure of a seed does not depend on it.
	//
	// For instrumented code a worker is a process, which runs the test again up to this
	// search. With zero, [Explore] starts those only for a long search in which test files
	// write to nothing shared, and [Run] starts none. More than one asks for them in any
	// case. docs/workers.md has the details.
	Workers int

	// KeepGoing has the search spend its budget after a failure, and report each distinct
	// cause once.
	KeepGoing bool
	// Known lists causes as reports give them, one on each line. A failure with one of them
	// does not fail the test or end the search. Words may be left out, and so may the
	// number of a line: "write at list.go" stands for any write in that file.
	//
	// The test fails if one is no longer found, unless the environment has changed the
	// search. With Known or KeepGoing there is one worker.
	Known string
}

// A Strategy is a way to choose schedules.
type Strategy int

// The strategies.
const (
	// Mixed takes Random, PCT, and a PCT that stalls operations just before their
	// first write or lock.
	Mixed Strategy = iota
	// Random runs random threads for random numbers of steps.
	Random
	// PCT runs threads by priority, with a few changes of priority at random
	// steps. It suits bugs that need one thread to stall for long.
	PCT
	// Exhaustive tries every schedule with a bounded number of preemptions, for
	// every scenario within the bounds, and says if it got through them all.
	Exhaustive
)

// search returns the options as the environment amends them.
func (o Options) search() (explore.Options, error) {
	opts := explore.Options{
		Time:        o.Time,
		Schedules:   o.Schedules,
		Strategy:    explore.Strategy(o.Strategy),
		Preemptions: o.Preemptions,
		Bounds:      workload.Bounds{Threads: o.Threads, Ops: o.Ops, Keys: o.Keys},
		Seed:        o.Seed,
		Workers:     o.Workers,
		Eager:       o.Workers > 1,
		KeepGoing:   o.KeepGoing,
	}
	for line := range strings.Lines(o.Known) {
		if cause := strings.TrimSpace(line); cause != "" {
			opts.Known = append(opts.Known, explore.Cause(cause))
		}
	}
	if o.Scenario != nil {
		opts.Scenario = new(o.Scenario.internal())
	}
	for _, v := range variables {
		text := os.Getenv(v.name)
		if text != "" && !v.set(&opts, text) {
			return opts, fmt.Errorf("%s=%s: want %s", v.name, text, v.want)
		}
	}
	return opts, nil
}

// variables lists the environment variables that override options.
var variables = []struct {
	name string
	want string // for the error when set reports false
	set  func(opts *explore.Options, text string) bool
}{
	{"FOREPASS_BUDGET", "a time such as 5m, or a number of schedules", setBudget},
	{"FOREPASS_SEED", `a number, or "random"`, setSeed},
	{"FOREPASS_SHARD", "I/N with I from 1 to N", setShard},
	{"FOREPASS_KEEP_GOING", "1 or 0", setKeepGoing},
	{"FOREPASS_WORKERS", "a number from 1 up", setWorkers},
}

// isOverridden reports whether the environment has a search make other runs than its
// options say.
func isOverridden() bool {
	return os.Getenv("FOREPASS_BUDGET")+os.Getenv("FOREPASS_SEED")+os.Getenv("FOREPASS_SHARD") != ""
}

func isSeedRandom() bool { return os.Getenv("FOREPASS_SEED") == "random" }

// randomSeed is the same for all tests of a process, so that one number repeats them.
var randomSeed = sync.OnceValue(func() uint64 { return uint64(rand.Uint32()) })

func setKeepGoing(opts *explore.Options, text string) bool {
	on, err := strconv.ParseBool(text)
	opts.KeepGoing = on
	return err == nil
}

func setWorkers(opts *explore.Options, text string) bool {
	opts.Workers, _ = strconv.Atoi(text) // what is no number gives 0
	return opts.Workers > 0
}

// setBudget replaces both budgets: the one that the text is not becomes zero.
func setBudget(opts *explore.Options, text string) bool {
	opts.Schedules, _ = strconv.Atoi(text)
	opts.Time, _ = time.ParseDuration(text)
	return opts.Schedules > 0 || opts.Time > 0
}

func setSeed(opts *explore.Options, text string) bool {
	if isSeedRandom() {
		opts.Seed = randomSeed()
		return true
	}
	seed, err := strconv.ParseUint(text, 10, 64)
	opts.Seed = seed
	return err == nil
}

func setShard(opts *explore.Options, text string) bool {
	before, after, _ := strings.Cut(text, "/")
	i, _ := strconv.Atoi(before) // what is no number gives 0, which is out of range
	n, _ := strconv.Atoi(after)
	opts.Shard = i - 1
	opts.Shards = n
	return 1 <= i && i <= n
}
