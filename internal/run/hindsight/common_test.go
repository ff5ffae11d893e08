package hindsight

import (
	"slices"
	"testing"
	"unsafe"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
)

// A machine is a thread's view of the bytes that a test's threads share.
type machine struct {
	*journal.Thread
	bytes []byte
}

func (m machine) step(effect journal.Effect, from, to int) {
	m.Step(journal.Access{Addr: unsafe.Pointer(&m.bytes[from]), Size: uintptr(to - from), Effect: effect, Pos: m.Caller(2)})
}

// load reads some bytes in one step.
func (m machine) load(from, to int) []byte {
	m.step(journal.Reads, from, to)
	return slices.Clone(m.bytes[from:to])
}

func (m machine) get(at int) byte { return m.load(at, at+1)[0] }

// set writes some bytes in one step.
func (m machine) set(from int, values ...byte) {
	m.step(journal.Writes, from, from+len(values))
	undo := &bytesUndo{m.bytes[from : from+len(values)], slices.Clone(values)}
	undo.Swap()
	if m.Saving() {
		m.Save(journal.Write{Addr: unsafe.Pointer(&m.bytes[from]), Size: uintptr(len(values)), Undo: undo})
	}
	m.Changed()
}

type bytesUndo struct{ place, other []byte }

func (u *bytesUndo) Differs() bool { return !slices.Equal(u.place, u.other) }

func (u *bytesUndo) Swap() {
	for i := range u.place {
		u.place[i], u.other[i] = u.other[i], u.place[i]
	}
}

// An operation is all that one thread does. One with a name is on the key 1, and
// returns true.
type operation struct {
	name string
	body func(machine)
}

// A played is a run that has ended.
type played struct {
	*History
	bytes []byte
	turns []sched.Turn
}

// play runs each operation on a thread of its own, on bytes that start as zeros.
func play(t *testing.T, strategy sched.Strategy, ops ...operation) played {
	t.Helper()
	s := sched.New(sched.Options{Strategy: strategy})
	defer s.Stop()
	run := played{History: new(History), bytes: make([]byte, 8)}
	run.Reset(s)
	j := journal.New(new(journal.Buffer), journal.Options{Scheduler: run.History, Watch: run.Watch, NoPositions: true})
	main := j.Thread()
	out := s.Run(func() {
		running := len(ops)
		for _, op := range ops {
			main.Go("", func(th *journal.Thread) {
				call := trace.Event{Kind: trace.Call, Op: op.name}
				if op.name != "" {
					call.Key = trace.Int(1)
				}
				th.Call(&call)
				op.body(machine{th, run.bytes})
				th.Return(trace.Bool(true))
				running--
			})
		}
		s.Step(&journal.Access{Ready: func() bool { return running == 0 }})
	})
	if err := j.Close(); err != nil || out.Trouble != nil {
		t.Fatal(err, out.Trouble)
	}
	run.turns = out.Turns
	return run
}

// search tries the readers of the key 1 in a set, and checks that memory is put back.
func (run played) search(t *testing.T, opts Options, contains func(machine) bool) Findings {
	t.Helper()
	before := slices.Clone(run.bytes)
	found := run.Search(Lookup{mapop.Contains, func(th *journal.Thread, _ int) trace.Value {
		return trace.Bool(contains(machine{th, run.bytes}))
	}}, []int{1}, opts)
	if !slices.Equal(run.bytes, before) {
		t.Errorf("memory was %v, and is left as %v", before, run.bytes)
	}
	return found
}
