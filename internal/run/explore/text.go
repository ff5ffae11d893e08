package explore

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/trace"
)

// Text prints a failed run: what went wrong, the scenario, and the interleaving.
func (r *Run) Text(p *report.Printer) {
	faults := r.shown()
	for _, f := range faults {
		f.Text(p)
		p.Line("")
	}
	if t := r.Trouble; t != nil && t.Kind == sched.Livelock && len(faults) > 0 {
		p.Line("After that no operation ended for a long time, and the run was cut off.")
		p.Line("")
	} else if t != nil {
		p.Prose("", fmt.Sprintf("%s: %s.", t.Kind, t.Detail))
		for _, line := range t.Stack {
			p.Line("  %s", line)
		}
		p.Line("")
	}
	if r.legend != "" {
		p.Prose("", r.legend)
	}
	printOps(p, "setup", r.Scenario.Setup)
	for i, ops := range r.Scenario.Threads {
		printOps(p, fmt.Sprint("thread ", i+1), ops)
	}
	printOps(p, "finally", r.Scenario.Final)
	marks := map[int64]string{}
	if len(faults) > 0 {
		marks[faults[0].Effect.Event.T] = ">>"
		if cause := faults[0].Cause; cause != nil {
			marks[cause.Event.T] = ">>"
		}
	}
	interleaving(p, r.Events, marks)
}

func printOps(p *report.Printer, label string, ops []workload.Op) {
	if len(ops) > 0 {
		p.Line("%-9s %s", label+":", strings.Trim(fmt.Sprint(ops), "[]"))
	}
}

// A row is one line of an interleaving.
type row struct {
	mark, time, text, pos string
	thread                int64
}

// cell returns what the row has in a thread's column.
func (r row) cell(thread int64) string {
	if thread != r.thread {
		return ""
	}
	return r.text
}

// interleaving prints the events with one column a thread. The marks are by time.
func interleaving(p *report.Printer, events []trace.Event, marks map[int64]string) {
	start := firstShown(events, marks)
	rows := rowsOf(events[start:], marks)
	if len(rows) == 0 {
		return
	}
	var nodes []string
	for _, e := range events[:start] {
		if e.Kind == trace.New {
			nodes = append(nodes, report.Node(&e))
		}
	}
	if len(nodes) > 0 {
		p.Prose("", "nodes: "+strings.Join(nodes, ", "))
	}
	var threads []int64
	widths := map[int64]int{}
	for _, r := range rows {
		threads = append(threads, r.thread)
		widths[r.thread] = max(widths[r.thread], utf8.RuneCountInString(r.text), len("thread 10"))
	}
	slices.Sort(threads)
	threads = slices.Compact(threads)
	line := func(r row, cell func(thread int64) string) {
		text := fmt.Sprintf("%2s %4s", r.mark, r.time)
		for _, thread := range threads {
			text += fmt.Sprintf(" | %-*s", widths[thread], cell(thread))
		}
		p.Line("%s | %s", text, r.pos)
	}
	p.Line("")
	line(row{time: "t"}, func(thread int64) string { return fmt.Sprint("thread ", thread) })
	for _, r := range rows {
		line(r, r.cell)
	}
}

// firstShown skips the setup, up to an operation of it that has a mark.
func firstShown(events []trace.Event, marks map[int64]string) int {
	start := 0
	for i, e := range events {
		if e.Kind == trace.Call {
			start = i
		}
		if e.Thread != 0 || marks[e.T] != "" {
			return start
		}
	}
	return start
}

// rowsOf leaves out traversal brackets, and the middle of each run of reads.
func rowsOf(events []trace.Event, marks map[int64]string) (rows []row) {
	const mostRows = 150
	events = slices.DeleteFunc(slices.Clone(events), func(e trace.Event) bool {
		return (e.Kind == trace.Begin || e.Kind == trace.End) && marks[e.T] == ""
	})
	for i := 0; i < len(events); i++ {
		e := &events[i]
		if len(rows) == mostRows {
			return append(rows, row{thread: e.Thread, text: "... " + report.Count(len(events)-i, "more event")})
		}
		reads := slices.IndexFunc(events[i:], func(f trace.Event) bool { return f.Kind != trace.Read || f.Thread != e.Thread || marks[f.T] != "" })
		if reads < 0 {
			reads = len(events) - i
		}
		if reads > 3 {
			rows = append(rows, row{thread: e.Thread, text: "  ... " + report.Count(reads-2, "read")})
			i += reads - 3
			continue
		}
		rows = append(rows, row{marks[e.T], fmt.Sprint(e.T), indent(e) + report.Event(e), e.Pos, e.Thread})
	}
	return rows
}

func indent(e *trace.Event) string {
	if e.Kind == trace.Call || e.Kind == trace.Return {
		return ""
	}
	return "  "
}

// Text prints the outcome of a search.
func (r *Result) Text(p *report.Printer) {
	schedules, b := report.Count(r.Schedules, "schedule"), r.Options.Bounds
	switch {
	case r.Failed != nil:
		p.Heading(false, "FAIL after %s with seed %d, shrunk to %s:", schedules, r.Options.Seed, report.Count(r.Failed.Scenario.Len(), "operation"))
		p.Line("")
		r.Failed.Text(p)
		return
	case r.Interrupted:
		p.Heading(false, "INTERRUPTED, with nothing found in %s", schedules)
	case r.Complete && r.Options.Scenario != nil:
		p.Heading(true, "ok: covered all %s of the scenario with up to %s", schedules, report.Count(r.Options.Preemptions, "preemption"))
	case r.Complete:
		p.Heading(true, "ok: covered all %s with up to %s, of every scenario with %s of %s on %s", schedules, report.Count(r.Options.Preemptions, "preemption"),
			report.Count(b.Threads, "thread"), report.Count(b.Ops, "operation"), report.Count(b.Keys, "key"))
	case r.Options.Strategy == Exhaustive:
		p.Heading(true, "ok: nothing found in %s, which is not all of them", schedules)
	default:
		p.Heading(true, "ok: nothing found in %s with seed %d", schedules, r.Options.Seed)
	}
	if r.Noted != nil {
		p.Line("No check failed, but this happened:")
		p.Line("")
		r.Noted.Text(p)
	}
	if r.Undecided > 0 {
		p.Line("warning: a check was undecided in %s", report.Count(r.Undecided, "schedule"))
	}
	if r.Sample.Result != nil {
		for _, warning := range r.Sample.Result.Warnings {
			p.Prose("", "warning: "+warning)
		}
	}
}
