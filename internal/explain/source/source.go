// Package source finds the lines of source that the positions of a run stand for.
//
// It opens only the files that the running program has named. A position in a trace
// file is anyone's text, and never leads to a file.
package source

import (
	"os"
	"strings"

	"github.com/forepass/forepass/internal/run/journal"
)

// Calls splits a position into its calls, the outermost first. Most have only one, and
// one with several reads "list.go:70 > atomic.go:42".
func Calls(pos string) []string {
	if pos == "" {
		return nil
	}
	return strings.Split(pos, " > ")
}

// An Index reads each file once. A nil Index knows no position.
type Index struct {
	lines map[string]journal.Line
	files map[string][]string // by path; nil if it cannot be read
}

// New returns the index of the lines that positions stand for.
func New(lines map[string]journal.Line) *Index {
	return &Index{lines: lines, files: map[string][]string{}}
}

// An Excerpt is some lines of a file.
type Excerpt struct {
	First int // the number of Lines[0]
	At    int // the number of the line that was asked for
	Lines []string
}

// Around returns the line of one call, with up to radius lines on each side. It reports
// false if the position is unknown, or its file cannot be read or is too short.
func (x *Index) Around(call string, radius int) (Excerpt, bool) {
	if x == nil {
		return Excerpt{}, false
	}
	line, known := x.lines[call]
	if !known {
		return Excerpt{}, false
	}
	file := x.file(line.File)
	if line.Number < 1 || line.Number > len(file) {
		return Excerpt{}, false
	}
	first := max(line.Number-radius, 1)
	return Excerpt{first, line.Number, file[first-1 : min(line.Number+radius, len(file))]}, true
}

// Line returns the line of one call without its indentation, or "" if there is none.
func (x *Index) Line(call string) string {
	excerpt, ok := x.Around(call, 0)
	if !ok {
		return ""
	}
	return strings.TrimSpace(excerpt.Lines[0])
}

func (x *Index) file(path string) []string {
	lines, read := x.files[path]
	if read {
		return lines
	}
	data, _ := os.ReadFile(path) // a report does without what cannot be read
	for line := range strings.Lines(string(data)) {
		lines = append(lines, strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    "))
	}
	x.files[path] = lines
	return lines
}
