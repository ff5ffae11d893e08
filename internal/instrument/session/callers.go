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
	var chain []string
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		own := strings.Contains(frame.File, "/forepasstest/probe/") || strings.HasPrefix(frame.Function, ownPackages+"internal/") ||
			strings.HasPrefix(frame.Function, ownPackages+"forepasstest") || strings.HasPrefix(frame.Function, "reflect.")
		if len(chain) > 0 && (own || strings.HasSuffix(frame.File, "_test.go")) {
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
	if chain = slices.Compact(chain); len(chain) > most {
		chain = slices.Delete(chain, 1, len(chain)-most+1)
	}
	slices.Reverse(chain)
	return strings.Join(chain, " > ")
}
