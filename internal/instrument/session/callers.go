package session

import (
	"runtime"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/run/journal"
)

const ownPackages = "github.com/forepass/forepass/"

// callers returns the calls that led to site within the code under test, the
// outermost first. The site alone would often be in a helper that all accesses
// share.
func callers(site string) string {
	const most = 4
	var pcs [32]uintptr
	frames := runtime.CallersFrames(pcs[:runtime.Callers(2, pcs[:])])
	// The test's own calls are left out, unless the structure is in a test file too.
	inTest := strings.Contains(site, "_test.go:")
	var chain []string
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		own := isOwn(frame)
		if len(chain) > 0 && (own || !inTest && strings.HasSuffix(frame.File, "_test.go")) {
			break
		}
		if !own {
			chain = append(chain, journal.Position(frame))
		}
	}
	if len(chain) == 0 {
		return site
	}
	chain[0] = site // a deferred call has the line of the return
	chain = slices.Compact(chain)
	if len(chain) > most {
		chain = slices.Delete(chain, 1, len(chain)-most+1)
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
