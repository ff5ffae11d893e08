package sched_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

var programs = flag.Int("programs", 150, "random programs on which the reduced search is compared with the full one")

// shared is the memory of a program.
type shared struct {
	record.Object
	x, y, z record.Value[int]
	locks   [2]record.Mutex
	rcu     record.RCU
}

func (m *shared) cell(i int) *record.Value[int] { return []*record.Value[int]{&m.x, &m.y, &m.z}[i] }

// An instruction is part of an operation. What it reads goes into the operation's result.
type instruction func(t *record.Thread, m *shared, result *int)

func randomInstruction(r *rand.Rand, depth int) instruction {
	a, b, v := r.IntN(3), r.IntN(3), 1+r.IntN(3)
	load := func(t *record.Thread, m *shared, result *int) { *result = *result*5 + m.cell(a).Load(t) + 1 }
	store := func(t *record.Thread, m *shared, _ *int) { m.cell(b).Store(t, v) }
	if depth == 0 {
		return []instruction{load, store}[r.IntN(2)]
	}
	inner := randomInstruction(r, depth-1)
	locked := func(t *record.Thread, m *shared, result *int) {
		m.locks[a%2].Lock(t)
		inner(t, m, result)
		m.locks[a%2].Unlock(t)
	}
	choices := []instruction{
		load, load, store, store, locked, locked, locked,
		func(t *record.Thread, m *shared, result *int) {
			if m.cell(a).CompareAndSwap(t, b%2, v) {
				*result++
			}
		},
		func(t *record.Thread, m *shared, result *int) {
			if m.cell(a).Load(t) == 0 {
				inner(t, m, result)
			}
		},
		func(t *record.Thread, m *shared, result *int) {
			if m.locks[a%2].TryLock(t) {
				inner(t, m, result)
				m.locks[a%2].Unlock(t)
			}
		},
		func(t *record.Thread, m *shared, result *int) {
			t.Atomically(func() {
				load(t, m, result)
				store(t, m, result)
			})
		},
		func(t *record.Thread, m *shared, result *int) {
			section := m.rcu.ReadLock(t)
			load(t, m, result)
			section.Unlock(t)
		},
		func(t *record.Thread, m *shared, _ *int) { m.rcu.Synchronize(t) },
		func(t *record.Thread, m *shared, result *int) {
			t.Yield()
			load(t, m, result)
		},
	}
	return choices[r.IntN(len(choices))]
}

// A program has the instructions of each operation, by its key less one.
type program struct {
	workload.Scenario
	code [][]instruction
}

func randomProgram(r *rand.Rand) program {
	var p program
	p.Threads = make([][]workload.Op, 2+r.IntN(2))
	for i := range 3 + r.IntN(2) {
		thread := i % len(p.Threads)
		p.code = append(p.code, []instruction{randomInstruction(r, 2)})
		if r.IntN(len(p.Threads)) == 0 {
			p.code[i] = append(p.code[i], randomInstruction(r, 1))
		}
		p.Threads[thread] = append(p.Threads[thread], workload.Op{Name: "get", Key: i + 1})
	}
	return p
}

// run returns what a check that goes by the order could see of one run.
func (p program) run(strategy sched.Strategy, order sched.Order) string {
	s := sched.New(sched.Options{Strategy: strategy})
	defer s.Stop()
	opts := journal.Options{Scheduler: s, NoPositions: true}
	if r, ok := strategy.(*sched.Reduced); ok {
		opts.Watch = r.Watch
	}
	var events journal.Buffer
	var m *shared
	outcome, _ := p.Run(s, journal.New(&events, opts), func(t *record.Thread) *workload.Instance {
		m = record.New(t, new(shared))
		return workload.Funcs{"Get": func(t *record.Thread, key int) (result int, ok bool) {
			for _, do := range p.code[key-1] {
				do(t, m, &result)
			}
			return result, true
		}}.Instance()
	})
	return fmt.Sprint(view(events, order), m.x.Load(nil), m.y.Load(nil), m.z.Load(nil), outcome.Trouble != nil)
}

// view gives each thread's events, each with how many of every thread's it follows, among
// those whose order with it counts.
func view(events []trace.Event, order sched.Order) (threads [4][]string) {
	var returns, writes [4]int
	for _, e := range events {
		text := fmt.Sprint(e.Kind, e.Field, e.Val)
		ends := e.Kind == trace.Call || e.Kind == trace.Return
		if e.Kind == trace.Call {
			text += fmt.Sprint(returns)
		}
		if order.Writes && e.Kind == trace.Write || order.Calls && ends || order.Reads && e.Kind == trace.Read {
			text += fmt.Sprint(writes)
		}
		threads[e.Thread] = append(threads[e.Thread], text)
		switch e.Kind {
		case trace.Return:
			returns[e.Thread]++
		case trace.Write:
			writes[e.Thread]++
		default:
		}
	}
	return threads
}

type enumeration interface {
	sched.Strategy
	Next() bool
	Diverged() bool
}

// views returns all that an enumeration comes to, or nil if it has too many runs.
func (p program) views(t *testing.T, all enumeration, order sched.Order) (seen []string, runs int) {
	const mostRuns = 3000
	set := map[string]bool{}
	for more := true; more; more = all.Next() {
		runs++
		if runs > mostRuns {
			return nil, runs
		}
		set[p.run(all, order)] = true
	}
	if all.Diverged() {
		t.Error("the search diverged")
	}
	return slices.Sorted(maps.Keys(set)), runs
}

func TestReducedSeesAllThatExhaustiveDoes(t *testing.T) {
	orders := []sched.Order{{}, {Writes: true}, {Writes: true, Calls: true}, {Writes: true, Calls: true, Reads: true}}
	var compared, fullRuns, reducedRuns int
	for seed := range *programs {
		p := randomProgram(rand.New(rand.NewPCG(uint64(seed), 0)))
		order := orders[seed%len(orders)]
		want, full := p.views(t, &sched.Exhaustive{Bound: 99}, order)
		if want == nil {
			continue
		}
		got, reduced := p.views(t, &sched.Reduced{Order: order}, order)
		if !slices.Equal(got, want) {
			missing := slices.DeleteFunc(want, func(v string) bool { return slices.Contains(got, v) })
			t.Errorf("seed %d, %+v: the reduced search has %d views, and lacks %d: %.300s", seed, order, len(got), len(missing), fmt.Sprint(missing))
		}
		compared++
		fullRuns += full
		reducedRuns += reduced
	}
	t.Logf("%d programs, with %d schedules in all and %d reduced", compared, fullRuns, reducedRuns)
	if compared < *programs/2 || 2*reducedRuns > fullRuns {
		t.Error("too few programs were compared, or little was reduced")
	}
}

func TestReducedIsUnfitForWhatItCannotOrder(t *testing.T) {
	for name, do := range map[string]instruction{
		"a goroutine": func(t *record.Thread, _ *shared, _ *int) { t.Go(func(*record.Thread) {}) },
		"a pick":      func(t *record.Thread, _ *shared, _ *int) { (*journal.Thread)(t).Pick(2) },
		"a channel": func(t *record.Thread, _ *shared, _ *int) {
			(*journal.Thread)(t).Step(journal.Access{Effect: journal.Syncs, What: "a channel"})
		},
	} {
		p := program{workload.Scenario{Threads: [][]workload.Op{{{Name: "get", Key: 1}}}}, [][]instruction{{do}}}
		r := new(sched.Reduced)
		p.run(r, r.Order)
		if !r.Unfit || r.Next() {
			t.Errorf("%s: the search goes on", name)
		}
	}
}
