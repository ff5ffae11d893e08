package linear

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/testutil/oracle"
	"github.com/forepass/forepass/trace"
)

var (
	null    trace.Value
	yes, no = trace.Bool(true), trace.Bool(false)
	one     = trace.Int(1)
	two     = trace.Int(2)
	three   = trace.Int(3)
)

// A run is a history, with the order in which its events are fed.
type run struct {
	ops    []Op // in the order of their calls
	events []event
}

// An event is the call, the decisive write or the return of an operation.
type event struct {
	kind trace.Kind
	op   int
	t    int64
}

// runOf returns the run of ops, which has no decisive writes.
func runOf(ops ...Op) run {
	r := run{ops: ops}
	for i, op := range ops {
		r.events = append(r.events, event{trace.Call, i, op.Call})
		if op.Return != Never {
			r.events = append(r.events, event{trace.Return, i, op.Return})
		}
	}
	slices.SortStableFunc(r.events, func(a, b event) int { return int(a.t - b.t) })
	return r
}

// op returns an operation on a thread of its own.
func op(call, ret int64, name string, arg, result trace.Value) Op {
	return Op{Kind: mapop.Named(name), Thread: call, Call: call, Return: ret, Arg: arg, Result: result}
}

// feed gives h the whole run.
func (r run) feed(h *History) *History {
	r.play(h)
	h.Settle()
	return h
}

// play gives h the events, and leaves the last segment undecided.
func (r run) play(h *History) {
	handles := make([]int, len(r.ops))
	for _, e := range r.events {
		op := r.ops[e.op]
		switch e.kind {
		case trace.Call:
			handles[e.op] = h.Call(&Op{Kind: op.Kind, Thread: op.Thread, Call: op.Call, Arg: op.Arg, Old: op.Old})
		case trace.Return:
			h.Return(handles[e.op], &trace.Event{T: e.t, Val: op.Result})
		default:
			h.Decide(handles[e.op], e.t)
		}
	}
}

// Which writes of a run are given as decisive.
const (
	noWrites = iota
	trueWrites
	randomWrites
)

// A shape says what runs to generate.
type shape struct {
	ops, threads int // at most 4 threads
	kinds        []*mapop.Kind
	values       []trace.Value
	writes       int
	open         bool // some calls never return
	ties         bool // some events have the same time
	oneSegment   bool // a call is open at every time
}

func randomShape(r *rand.Rand, ops int) shape {
	s := shape{
		ops: ops, threads: 2 + r.IntN(3), kinds: mapop.Kinds, values: []trace.Value{one, two, null}[:2+r.IntN(2)],
		writes: r.IntN(3), open: r.IntN(3) == 0, ties: r.IntN(3) == 0,
	}
	if r.IntN(2) == 0 { // a few kinds meet each other more often
		s.kinds = []*mapop.Kind{mapop.Get, pick(r, s.kinds), pick(r, s.kinds), pick(r, s.kinds)}
	}
	return s
}

func pick[T any](r *rand.Rand, from []T) T { return from[r.IntN(len(from))] }

// apply runs op on the oracle's map.
func apply(m oracle.Map, op Op) trace.Value {
	return m.Apply(&trace.Event{Op: op.Kind.Name, Key: one, Arg: op.Arg, Old: op.Old})
}

func mapWith(v trace.Value) oracle.Map {
	m := oracle.Map{}
	apply(m, op(0, 0, "put", v, null))
	return m
}

func (s shape) randomOp(r *rand.Rand, thread int, t int64) Op {
	op := Op{Kind: pick(r, s.kinds), Thread: int64(thread), Call: t, Return: Never}
	if op.Kind.Change == mapop.Store {
		op.Arg = pick(r, s.values)
	}
	if op.Kind.When == mapop.IfMatches {
		op.Old = pick(r, s.values)
	}
	return op
}

// generate returns a linearizable run on m, which it changes.
func (s shape) generate(r *rand.Rand, m oracle.Map) run {
	var out run
	running := map[int]int{} // from a thread to its operation
	applied := map[int]bool{}
	now := int64(1)
	for len(out.ops) < s.ops || len(running) > 0 && !s.open {
		if !s.ties || r.IntN(2) == 0 {
			now++
		}
		thread := r.IntN(s.threads)
		i, busy := running[thread]
		if busy && s.writes == randomWrites && r.IntN(3) == 0 {
			out.events = append(out.events, event{trace.Write, i, now})
			continue
		}
		switch {
		case !busy && len(out.ops) < s.ops && (s.oneSegment || len(running) == 0 || r.IntN(3) == 0):
			running[thread] = len(out.ops)
			out.events = append(out.events, event{trace.Call, len(out.ops), now})
			out.ops = append(out.ops, s.randomOp(r, thread, now))
		case busy && !applied[i]:
			applied[i] = true
			before := m[one]
			out.ops[i].Result = apply(m, out.ops[i])
			if s.writes == trueWrites && m[one] != before {
				out.events = append(out.events, event{trace.Write, i, now})
			}
		case busy && (!s.oneSegment || len(running) > 1 || len(out.ops) == s.ops):
			out.ops[i].Return = now
			out.events = append(out.events, event{trace.Return, i, now})
			delete(running, thread)
		}
	}
	return out
}

// spoil gives an operation a random result.
func spoil(r *rand.Rand, op *Op) {
	switch op.Kind.Result {
	case mapop.Held:
		op.Result = trace.Bool(op.Result == no)
	case mapop.Value:
		op.Result = pick(r, []trace.Value{null, one, two, three})
	}
}

// linearizable tries all orders of ops that respect time and each thread's order.
// It takes up to five threads, numbered from 0.
func linearizable(ops []Op, start oracle.Map) bool {
	var threads [5][]Op
	for _, op := range ops {
		threads[op.Thread] = append(threads[op.Thread], op)
	}
	failed := map[[2]any]bool{}
	var try func(next [5]int, m oracle.Map) bool
	try = func(next [5]int, m oracle.Map) bool {
		firstReturn := int64(Never)
		for t, i := range next {
			if i < len(threads[t]) {
				firstReturn = min(firstReturn, threads[t][i].Return)
			}
		}
		if firstReturn == Never {
			return true
		}
		at := [2]any{next, m[one]}
		if failed[at] {
			return false
		}
		for t, i := range next {
			if i == len(threads[t]) || threads[t][i].Call > firstReturn {
				continue
			}
			op, after, rest := threads[t][i], maps.Clone(m), next
			rest[t]++
			if (apply(after, op) == op.Result || op.Return == Never) && try(rest, after) {
				return true
			}
		}
		failed[at] = true
		return false
	}
	return try([5]int{}, start)
}
