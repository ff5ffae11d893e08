package session

import (
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/run/journal"
)

const ownPackages = "github.com/forepass/forepass/"

// position returns that of a site. If the run has positions, it is the calls that
// led there within the code under test, the outermost first. The site alone would
// often be in a helper that all accesses share.
func (s *Session) position(site *Site) string {
	if !s.thread.Positions() {
		return site.source().pos
	}
	return s.callers(site)
}

// A stack is all that the position of a site depends on.
type stack struct {
	pcs    [32]uintptr
	depth  int
	inBody bool
}

// A chain is the calls that a stack has within the code under test.
type chain struct {
	lines []journal.Line
	texts []string // of the lines
	pos   string
}

func (s *Session) callers(site *Site) string {
	st := stack{inBody: s.inBody}
	st.depth = runtime.Callers(2, st.pcs[:])
	c := site.chains[st]
	if c == nil {
		c = newChain(st.linesTo(site))
		set(&site.chains, st, c)
	}
	for i, line := range c.lines {
		s.thread.Locate(c.texts[i], line)
	}
	return c.pos
}

// linesTo returns those of the calls, the innermost first.
func (st stack) linesTo(site *Site) (lines []journal.Line) {
	frames := runtime.CallersFrames(st.pcs[:st.depth])
	// The test's own calls are left out, unless they are a body's, or the structure is in a
	// test file too.
	inTest := st.inBody || strings.HasSuffix(site.source().line.File, "_test.go")
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		own := IsOwn(frame)
		if len(lines) > 0 && (own || !inTest && strings.HasSuffix(frame.File, "_test.go")) {
			break
		}
		if !own && (len(lines) == 0 || !isStandard(frame)) {
			lines = append(lines, journal.Line{File: frame.File, Number: frame.Line})
		}
	}
	if len(lines) == 0 {
		return []journal.Line{site.source().line}
	}
	lines[0] = site.source().line // a deferred call has the line of the return
	return lines
}

func newChain(lines []journal.Line) *chain {
	const most = 4
	c := &chain{lines: lines}
	for _, line := range lines {
		c.texts = append(c.texts, line.String())
	}
	shown := slices.Compact(slices.Clone(c.texts))
	if len(shown) > most {
		shown = slices.Delete(shown, most-1, len(shown)-1) // it keeps the outermost
	}
	slices.Reverse(shown)
	c.pos = strings.Join(shown, " > ")
	return c
}

// IsOwn reports whether a frame is that of forepass, or of a call it reflects.
func IsOwn(frame runtime.Frame) bool {
	return strings.Contains(frame.File, "/forepasstest/probe/") ||
		strings.HasPrefix(frame.Function, ownPackages+"internal/") ||
		strings.HasPrefix(frame.Function, ownPackages+"forepasstest") ||
		strings.HasPrefix(frame.Function, "reflect.")
}

// standardDir starts the files of the standard library. It is empty under -trimpath.
var standardDir = func() string {
	pc := reflect.ValueOf(strings.Fields).Pointer()
	file, _ := runtime.FuncForPC(pc).FileLine(pc)
	return strings.TrimSuffix(file, "strings/strings.go")
}()

func isStandard(frame runtime.Frame) bool {
	return standardDir != "" && strings.HasPrefix(frame.File, standardDir)
}
