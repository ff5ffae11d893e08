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
		return site.pos
	}
	return s.callers(site)
}

func (s *Session) callers(site *Site) string {
	const most = 4
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	// The test's own calls are left out, unless they are a body's, or the structure is in a
	// test file too.
	inTest := s.inBody || strings.HasSuffix(site.line.File, "_test.go")
	var chain []string
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		own := IsOwn(frame)
		if len(chain) > 0 && (own || !inTest && strings.HasSuffix(frame.File, "_test.go")) {
			break
		}
		if !own && (len(chain) == 0 || !isStandard(frame)) {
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
