package interleaving_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/explain/interleaving"
	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

// A run gives its events their times.
type run []trace.Event

func (r *run) add(thread int64, e trace.Event) trace.Event {
	e.T = int64(len(*r) + 1)
	e.Thread = thread
	*r = append(*r, e)
	return e
}

func (r *run) call(thread int64, op string) {
	r.add(thread, trace.Event{Kind: trace.Call, Op: op, Key: trace.Int(1)})
}

func (r *run) ret(thread int64) {
	r.add(thread, trace.Event{Kind: trace.Return, Val: trace.Bool(true)})
}

func (r *run) reads(thread int64, place string, n int) {
	for i := range n {
		r.add(thread, trace.Event{Kind: trace.Read, Field: place, Val: trace.Of(i), Pos: "a.go:1 > a.go:2"})
	}
}

func (r *run) write(thread int64, place string, value int) trace.Event {
	return r.add(thread, trace.Event{Kind: trace.Write, Field: place, Val: trace.Of(value), Pos: "b.go:3"})
}

func textOf(table interleaving.Table, cause, effect trace.Event) string {
	table.Mark(&report.Fault{Finding: check.Finding{Cause: &check.Access{Event: cause}, Effect: check.Access{Event: effect}}})
	var p report.Printer
	table.Text(&p)
	return p.String()
}

func expect(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%s", part, text)
		}
	}
}

func TestShortRun(t *testing.T) {
	var r run
	r.call(0, "insert")
	r.ret(0)
	r.call(1, "contains")
	r.reads(1, "x in o1", 6)
	r.call(2, "delete")
	r.write(2, "path[i] in o2+8", 5)
	first := r.write(2, "x in o1", 7)
	second := r.write(2, "y in o1", 8)
	r.ret(2)
	r.reads(1, "y in o1", 1)
	r.ret(1)
	const want = `
      t | thread 1          | thread 2      |
        | added             |               |
      3 | contains(1)       |               |
        |   ... 3 reads     |               |
      7 |   read x in o1: 3 |               | a.go:1 > 2
      8 |   read x in o1: 4 |               | a.go:1 > 2
      9 |   read x in o1: 5 |               | a.go:1 > 2
     10 |                   | delete(1)     |
>>   12 |                   |   x in o1 = 7 | b.go:3
>>   13 |                   |   y in o1 = 8 | b.go:3
     14 |                   | return true   |
     15 |   read y in o1: 0 |               | a.go:1 > 2
     16 | return true       |               |
`
	if got := textOf(interleaving.Table{Events: r, Roles: map[int64]string{1: "added"}}, first, second); got != want {
		t.Errorf("got:%s\nwant:%s", got, want)
	}
}

func TestLongRunKeepsItsMarksAndItsEnd(t *testing.T) {
	var r run
	spin := func() {
		for i := range 1000 {
			r.write(int64(1+i%2), "x", i)
			r.reads(int64(1+i%2), "x", 2)
		}
	}
	r.call(1, "insert")
	r.call(2, "delete")
	spin()
	first := r.write(1, "first", 1)
	spin()
	second := r.write(2, "second", 2)
	r.ret(1)
	r.ret(2)
	for range 500 {
		r.call(0, "get")
		r.reads(0, "x", 5)
		r.ret(0)
	}
	r.call(0, "take")
	r.write(0, "last", 3)

	// The first write is among those that were not kept.
	events := slices.Concat(r[:first.T-100], r[first.T+100:])
	text := textOf(interleaving.Table{Events: events, LostFrom: first.T - 99, LostTo: first.T + 100}, first, second)
	expect(t, text, "insert(1)", "first = 1", "second = 2", "take(1)", "last = 3", "on 2 threads", "500 operations")
	if lines := strings.Count(text, "\n"); lines > 75 || strings.Count(text, ">>") != 2 {
		t.Errorf("got %d lines:\n%s", lines, text)
	}
}

func TestManyThreadsFitATerminal(t *testing.T) {
	var r run
	var writes []trace.Event
	for thread := int64(1); thread <= 5; thread++ {
		r.call(thread, "put")
		writes = append(writes, r.write(thread, fmt.Sprint("table.buckets[i].entries[j].next", thread), 1))
	}
	text := textOf(interleaving.Table{Events: r}, writes[0], writes[4])
	expect(t, text, "entries[j].next1 = 1", "entries[j].next5 = 1")
	for line := range strings.Lines(text) {
		if len(line) > report.Widest+len("\n") {
			t.Errorf("this has %d columns: %s", len(line), line)
		}
	}
}

func TestLongBodyKeepsLastStepsAndFoldsTheClock(t *testing.T) {
	const clock = 3
	var r run
	for i := range 200 {
		if i == 100 {
			r.write(2, "culprit", 1)
		}
		r.reads(1, "x", 2)
		r.add(clock, trace.Event{Op: "advance by", Field: "1ms"})
		r.add(clock, trace.Event{Op: "advance by", Field: "2ms"})
	}
	r.reads(0, "y", 1)
	var p report.Printer
	table := interleaving.Table{Events: r, Clock: clock, Roles: map[int64]string{1: "go a.go:1", 2: "go b.go:1"}}
	table.Text(&p)
	expect(t, p.String(), "culprit = 1", "-- clock: advance by 3ms --", "reads, in 2")
	if strings.Contains(p.String(), "thread 3") {
		t.Errorf("the clock has a column:\n%s", &p)
	}
}
