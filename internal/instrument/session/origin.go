package session

// This file finds out where strangers are and where they were started, mostly from stack traces.

import (
	"fmt"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync"

	"github.com/forepass/forepass/internal/instrument/goid"
	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
)

// creator matches the function and the goroutine that a stack trace says started its own.
var creator = regexp.MustCompile(`(?m)^created by (\S+) in goroutine (\d+)$`)

// unseenStarter returns a function that is not instrumented, and in which a thread has
// started a stranger. It returns "" if it finds none alive. It stops the world only if a
// goroutine that could be one has been made since the last call.
func (s *Session) unseenStarter() (function string) {
	st := &s.study.strangers
	created := goid.Created() - sched.GoroutinesMade()
	if st.starter != "" || created == st.created {
		return st.starter
	}
	st.created = created
	for _, match := range creator.FindAllStringSubmatch(goid.Stacks(), -1) {
		parent, _ := strconv.ParseUint(match[2], 10, 64) // it has only digits
		isCoroutine := strings.HasPrefix(match[1], "iter.")
		if !isCoroutine && !strings.HasPrefix(match[1], "runtime.") && s.members.has(goid.ID(parent)) {
			st.starter = match[1]
		}
	}
	return st.starter
}

// origins has the *Site of the go statement of each stranger that is alive, by its goid.ID.
// Its stack would name only the probe.
var origins sync.Map

// GoOutside starts a stranger.
func GoOutside(site *Site, body func()) {
	go func() {
		id := goid.Current()
		origins.Store(id, site)
		defer origins.Delete(id)
		body()
	}()
}

// stackFrame matches the function, the file and the line of a frame in a stack trace.
var stackFrame = regexp.MustCompile(`(?m)^(.+)\n\t(.+):(\d+)`)

// whereabouts returns phrases for where a goroutine is and where it was started. Each is
// empty if that is not known.
func whereabouts(id goid.ID) (at, origin string) {
	for _, match := range stackFrame.FindAllStringSubmatch(goid.Stack(id), -1) {
		function, creates := strings.CutPrefix(match[1], "created by ")
		line := journal.Line{File: match[2]}
		_, _ = fmt.Sscan(match[3], &line.Number) // it has only digits
		switch {
		case IsOwn(runtime.Frame{Function: function, File: line.File}) && !strings.HasSuffix(line.File, "_test.go"):
		case creates:
			origin = ", started at " + line.String() + ","
		case at == "":
			at = " at " + line.String()
		}
	}
	if site, ok := origins.Load(id); ok {
		origin = ", started at " + site.(*Site).source().pos + ","
	}
	return at, origin
}
