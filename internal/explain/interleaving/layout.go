package interleaving

// This file lays rows out in columns. If those are too wide side by side, they move
// together, and a long text runs on into the next, which is empty in its row:
//
//	 t | thread 1 | thread 2            |
//	23 | read b.keys[i] in o2: 7        | map.go:59
//	24 |          | b.keys[i] in o2 = 0 | map.go:80

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/forepass/forepass/internal/explain/report"
	"github.com/forepass/forepass/internal/explain/source"
)

const (
	separator   = " | "
	longestText = 72
	longestPos  = 36
)

// A layout says where the columns are.
type layout struct {
	threads []int64
	offsets []int // of each thread's column
	width   int   // of all together
}

// newLayout gives each column the width of its longest text, but no more than most,
// and no less than its heading.
func newLayout(headings, texts map[int64]int, most int) layout {
	l := layout{threads: slices.Sorted(maps.Keys(texts))}
	offset := 0
	for _, thread := range l.threads {
		l.offsets = append(l.offsets, offset)
		l.width = max(l.width, offset+max(texts[thread], headings[thread]))
		offset += max(min(texts[thread], most), headings[thread]) + len(separator)
	}
	return l
}

// line returns the columns, with a text in some of them.
func (l layout) line(cell func(thread int64) string) string {
	line := ""
	for i, thread := range l.threads {
		if before := l.offsets[i] - len(separator); i > 0 && length(line) <= before {
			line = fmt.Sprintf("%-*s%s", before, line, separator)
		}
		line += cell(thread)
	}
	return fmt.Sprintf("%-*s", l.width, line)
}

func length(text string) int { return utf8.RuneCountInString(text) }

func printRows(p *report.Printer, rows []row, roles map[int64]string) {
	name := func(thread int64) string { return fmt.Sprint("thread ", thread) }
	role := func(thread int64) string { return report.Clean(roles[thread]) }
	headings, texts := map[int64]int{}, map[int64]int{}
	timeWidth, posWidth := 4, 0
	for i, r := range rows {
		rows[i].text = report.Clip(report.Clean(r.text), longestText)
		texts[r.thread] = max(texts[r.thread], length(rows[i].text))
		headings[r.thread] = max(length(name(r.thread)), length(role(r.thread)))
		timeWidth = max(timeWidth, len(r.time()))
		posWidth = max(posWidth, length(r.pos()))
	}
	room := report.Widest - len(">> ") - timeWidth - 2*len(separator) - posWidth
	l := newLayout(headings, texts, longestText)
	for most := longestText; most > 0 && l.width > room; most-- {
		l = newLayout(headings, texts, most)
	}
	printLine := func(mark, time string, cell func(int64) string, pos string) {
		p.Line("%2s %*s | %s | %s", mark, timeWidth, time, l.line(cell), pos)
	}
	printLine("", "t", name, "")
	if slices.ContainsFunc(l.threads, func(thread int64) bool { return role(thread) != "" }) {
		printLine("", "", role, "")
	}
	for _, r := range rows {
		printLine(r.mark(), r.time(), r.cell, r.pos())
	}
}

func (r row) mark() string {
	if r.marked {
		return ">>"
	}
	return ""
}

func (r row) time() string {
	if r.event == nil {
		return ""
	}
	return fmt.Sprint(r.event.T)
}

func (r row) cell(thread int64) string {
	if thread != r.thread {
		return ""
	}
	return r.text
}

// pos keeps only the two ends of a long chain of calls.
func (r row) pos() string {
	if r.event == nil {
		return ""
	}
	calls := source.Calls(r.event.Pos)
	pos := joinCalls(calls)
	if len(pos) > longestPos && len(calls) > 2 {
		return joinCalls([]string{calls[0], "..", calls[len(calls)-1]})
	}
	return pos
}

// joinCalls names a file once for calls in a row within it, as in "map.go:30 > 77 > ptr.go:5".
func joinCalls(calls []string) string {
	calls = slices.Clone(calls)
	last := ""
	for i, call := range calls {
		file, line, _ := strings.Cut(call, ":")
		if file == last {
			calls[i] = line
		}
		last = file
	}
	return strings.Join(calls, " > ")
}
