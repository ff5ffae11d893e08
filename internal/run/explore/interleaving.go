package explore

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/trace"
)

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
	widths := map[int64]int{}
	for _, r := range rows {
		widths[r.thread] = max(widths[r.thread], utf8.RuneCountInString(r.text), len("thread 10"))
	}
	threads := slices.Sorted(maps.Keys(widths))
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

// rowsOf leaves out traversal brackets, and all but the end of a long run of reads.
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
		if reads := leadingReads(events[i:], marks); reads > 3 {
			rows = append(rows, row{thread: e.Thread, text: "  ... " + report.Count(reads-2, "read")})
			i += reads - 3 // to go on with the last two
			continue
		}
		text := indent(e) + report.Event(e)
		rows = append(rows, row{mark: marks[e.T], time: fmt.Sprint(e.T), text: text, pos: e.Pos, thread: e.Thread})
	}
	return rows
}

// leadingReads counts the unmarked reads of one thread with which events begin.
func leadingReads(events []trace.Event, marks map[int64]string) int {
	for i, e := range events {
		if e.Kind != trace.Read || e.Thread != events[0].Thread || marks[e.T] != "" {
			return i
		}
	}
	return len(events)
}

func indent(e *trace.Event) string {
	if e.Kind == trace.Call || e.Kind == trace.Return {
		return ""
	}
	return "  "
}
