// Package interleaving prints a run as a table with one column a thread.
//
// A run may have hundreds of thousands of events, and a table has room for some dozens.
// So each event is given a rank (rank.go), the least telling are folded into counts
// (this file), and the columns are made to fit a terminal (layout.go).
package interleaving

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

// A Table is the interleaving of a run. Thread 0 is taken for the one that runs alone,
// before and after the others.
type Table struct {
	Events []trace.Event    // in order
	Roles  map[int64]string // printed under the names of threads
	// Sequential is set if what went wrong needs no second thread.
	Sequential bool
	// Events lacks some of those from the time LostFrom to LostTo, unless both are 0.
	LostFrom, LostTo int64
	// Clock, unless 0, is the thread that moves the time. It has no column.
	Clock int64

	marked []trace.Event
	named  []int64 // the times that the marked fault speaks of
}

// mostRows is the number of rows that a table tries to stay within.
const mostRows = 70

// Mark puts ">>" at the writes of a fault, or at its wrong answer if it has none. No
// event that the fault names is folded.
func (t *Table) Mark(f *report.Fault) {
	for _, a := range f.Accesses() {
		e := a.Event
		if a != f.Answer {
			t.marked = append(t.marked, e)
		}
		t.named = append(t.named, e.T)
		i, kept := slices.BinarySearchFunc(t.Events, e.T, func(e trace.Event, t int64) int { return cmp.Compare(e.T, t) })
		if !kept {
			t.Events = slices.Insert(t.Events, i, e)
		}
	}
	t.named = append(t.named, f.Seen...)
}

// isMarked tells an event from the others of its atomic group, which have its time.
func (t *Table) isMarked(e *trace.Event) bool {
	return slices.ContainsFunc(t.marked, func(m trace.Event) bool {
		return m.T == e.T && m.Kind == e.Kind && (e.Kind != trace.Write || m.Obj == e.Obj && m.Field == e.Field)
	})
}

// Text prints the table, if the run has anything to show.
func (t *Table) Text(p *report.Printer) {
	start := t.firstShown()
	scratch := scratchObjects(t.Events[start:])
	events := slices.DeleteFunc(slices.Clone(t.Events[start:]), func(e trace.Event) bool {
		if e.Kind == trace.Begin || e.Kind == trace.End {
			return !t.isMarked(&e)
		}
		return scratch[objectOf(&e)] && !slices.Contains(t.named, e.T)
	})
	events = t.joinTicks(events)
	if len(events) == 0 {
		return
	}
	ranks := t.rank(events)
	var rows []row
	for least := detail; least <= essential; least++ {
		rows = t.rows(events, ranks, least)
		if len(rows) <= mostRows {
			break
		}
	}
	if nodes := namedNodes(t.Events[:start], rows); len(nodes) > 0 {
		p.Item("nodes:    ", strings.Join(nodes, ", "))
	}
	p.Line("")
	printRows(p, t.withoutClockColumn(rows), t.Roles)
}

// firstShown skips the set-up, up to an operation of it that a fault names. In a
// sequential run, the operation before that one is shown too.
func (t *Table) firstShown() int {
	previous, start := 0, 0
	for i, e := range t.Events {
		if e.Kind == trace.Call {
			previous, start = cmp.Or(start, i), i
		}
		if e.Thread != 0 || slices.Contains(t.named, e.T) {
			break
		}
	}
	if t.Sequential {
		return previous
	}
	return start
}

// A row is one line of a table: an event, or a count of those that are left out.
type row struct {
	event  *trace.Event // nil for a count
	marked bool
	thread int64
	text   string
}

// rows returns a row for each event of at least some rank, and one for each gap. A gap
// of one event is not worth folding.
func (t *Table) rows(events []trace.Event, ranks []rank, least rank) (rows []row) {
	for i := 0; i < len(events); {
		end := i
		for end < len(events) && ranks[end] < least && (least > switching || events[end].Thread == events[i].Thread) {
			end++
		}
		if end-i > 1 {
			rows = append(rows, row{thread: events[i].Thread, text: "  ... " + t.count(events[i:end])})
			i = end
			continue
		}
		e := &events[i]
		text := report.Event(e)
		if !isBracket(e) {
			text = "  " + text
		}
		rows = append(rows, row{event: e, marked: t.isMarked(e), thread: e.Thread, text: text})
		i++
	}
	return rows
}

// count says what some events are, as in "12 reads, 2 writes".
func (t *Table) count(events []trace.Event) string {
	kinds := map[trace.Kind]int{}
	threads := map[int64]bool{}
	var passed time.Duration
	ticks := 0
	for i := range events {
		if d, ok := t.tick(&events[i]); ok {
			passed += d
			ticks++
			continue
		}
		kinds[events[i].Kind]++
		threads[events[i].Thread] = true
	}
	var parts []string
	add := func(n int, noun string) {
		if n > 0 {
			parts = append(parts, report.Count(n, noun))
		}
	}
	add(kinds[trace.Call], "operation")
	add(kinds[trace.Read], "read")
	add(kinds[trace.Write], "write")
	if kinds[trace.Call] == 0 {
		add(len(events)-ticks-kinds[trace.Read]-kinds[trace.Write], "other")
	}
	text := strings.Join(parts, ", ")
	if t.LostTo > 0 && events[0].T <= t.LostTo && t.LostFrom <= events[len(events)-1].T {
		text = "at least " + text
	}
	if len(threads) > 1 {
		text += fmt.Sprintf(" on %d threads", len(threads))
	}
	if ticks > 0 {
		text += fmt.Sprint(", in ", passed)
	}
	return text
}

// namedNodes describes the objects that earlier events made, and that the rows name.
func namedNodes(earlier []trace.Event, rows []row) (nodes []string) {
	named := map[string]bool{}
	for _, r := range rows {
		if r.event != nil {
			target, _ := r.event.Val.AsRef()
			named[r.event.Obj] = true
			named[target] = true
		}
	}
	for i := range earlier {
		if e := &earlier[i]; e.Kind == trace.New && named[e.Obj] {
			nodes = append(nodes, report.Node(e))
		}
	}
	return nodes
}
