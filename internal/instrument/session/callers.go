package session

import (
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
		return site.pos
	}
	return s.callers(site)
}

func (s *Session) callers(site *Site) string {
	const most = 4
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	// The test's own calls are left out, unless the structure is in a test file too.
	inTest := strings.HasSuffix(site.line.File, "_test.go")
	var chain []string
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		own := isOwn(frame)
		if len(chain) > 0 && (own || !inTest && strings.HasSuffix(frame.File, "_test.go")) {
			break
		}
		if !own {
			chain = append(chain, s.thread.Position(journal.Line{File: frame.File, Number: frame.Line}))
		}
	}
	if len(chain) == 0 {
		return s.thread.Position(site.line)
	}
	chain[0] = s.thread.Position(site.line) // a deferred call has the line of the return
	chain = slices.Compact(chain)
	if len(chain) > most {
		chain = slices.Delete(chain, most-1, len(chain)-1) // it keeps the outermost
	}
	slices.Reverse(chain)
	return strings.Join(chain, " > ")
}

// isOwn reports whether a frame is that of forepass, or of a call it reflects.
func isOwn(frame runtime.Frame) bool {
	return strings.Contains(frame.File, "/forepasstest/probe/") ||
		strings.HasPrefix(frame.Function, ownPackages+"internal/") ||
		strings.HasPrefix(frame.Function, ownPackages+"forepasstest") ||
		strings.HasPrefix(frame.Function, "reflect.")
}
