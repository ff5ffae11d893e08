package journal

import (
	"path"
	"runtime"
	"strconv"
	"sync"
)

// A Line is a line of a source file.
type Line struct {
	File   string // its full path
	Number int
}

// String returns the line's position, as in "file.go:12". It has no directory, so
// that a trace does not depend on where the source lies.
func (l Line) String() string { return path.Base(l.File) + ":" + strconv.Itoa(l.Number) }

type position struct {
	line Line
	text string
}

var positions sync.Map // from a program counter to its *position

// Caller returns the position of a call on the stack: that of Caller's caller
// for a skip of 1, and so on. It is empty if positions are off.
func (t *Thread) Caller(skip int) string {
	if !t.Positions() {
		return ""
	}
	var pc [1]uintptr
	runtime.Callers(skip+2, pc[:])
	known, ok := positions.Load(pc[0])
	if !ok {
		frame, _ := runtime.CallersFrames([]uintptr{pc[0]}).Next()
		line := Line{frame.File, frame.Line}
		known, _ = positions.LoadOrStore(pc[0], &position{line, line.String()})
	}
	p := known.(*position)
	t.Locate(p.text, p.line)
	return p.text
}

// Position returns the position of a line, and notes where its file is.
func (t *Thread) Position(l Line) string {
	text := l.String()
	t.Locate(text, l)
	return text
}

// Locate notes the line that a position stands for.
func (t *Thread) Locate(pos string, l Line) {
	if lines := t.journal.opts.Lines; lines != nil {
		lines[pos] = l
	}
}

// Callers returns the lines of all positions that [Thread.Caller] has given in this
// process, for runs that keep no [Options.Lines]. It leaves out a position that has
// stood for lines of two files.
func Callers() map[string]Line {
	lines := map[string]Line{}
	var ambiguous []string
	for _, known := range positions.Range {
		p := known.(*position)
		if other, ok := lines[p.text]; ok && other != p.line {
			ambiguous = append(ambiguous, p.text)
		}
		lines[p.text] = p.line
	}
	for _, text := range ambiguous {
		delete(lines, text)
	}
	return lines
}
