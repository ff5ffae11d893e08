package session

// This file has what a run of a test's body needs beyond that of a scenario.

import (
	"path"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// mostLingering bounds the steps that goroutines are given once the body has ended.
const mostLingering = 2000

// RunBody runs the body of a test on thread 0. Then the clock stops, and the other
// threads run on until none can, or for a while.
func (s *Session) RunBody(body func()) {
	th := s.thread
	s.concurrent = true
	s.inBody = true
	s.study.ofBody = true
	body()
	s.Flush()
	s.clock.stopped = true
	until := s.clock.steps + mostLingering
	over := func() bool { return s.clock.steps >= until || s.allBlocked() && !s.clock.due() }
	th.Step(journal.Access{Defers: true, Ready: over})
	s.thread = th
	s.failIfRecovered()
}

// Unwind calls f in a run that has been stopped, as if a thread had deferred it: f ends
// at its first synchronisation, since no other thread is left to answer.
func (s *Session) Unwind(f func()) {
	s.alone = true
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer func() { _ = recover() }() // the run has its failure already
		s.Join()
		f()
	}()
	<-ended
}

// Helper notes a function that has called t.Helper. Unless its file is a test's, that is
// taken for part of a library of assertions, whose reads and writes no report shows.
func (*Session) Helper(frame runtime.Frame) {
	if strings.HasSuffix(frame.File, "_test.go") {
		return
	}
	function := strings.ReplaceAll(frame.Function, "%2e", ".") // as in the symbols of example.com/p.v1
	for _, f := range files {
		// The directories differ if the file was compiled from a copy of its module.
		if strings.HasPrefix(function, f.pkg+".") && filepath.Base(f.path) == path.Base(frame.File) {
			for i := range f.sites {
				f.sites[i].inHelper = true
			}
		}
	}
}

// SiteAt returns a site for a line that has no probe.
func SiteAt(line journal.Line, text string) *Site {
	return &Site{loaded: &source{line: line, pos: line.String(), kind: OtherSite, text: text}}
}

// Reported reports whether the run is one that a report may show.
func (s *Session) Reported() bool { return s.thread.Asides() }

// Log has a report show a message in the running thread's column.
func (s *Session) Log(line journal.Line, message string) {
	s.say(line, "log", message)
}

// Abort ends the run with a failed assertion, and does not return.
func (s *Session) Abort(line journal.Line, message string) {
	summary := strings.TrimSpace(message)
	if strings.Contains(summary, "\n") {
		summary = "" // its start may say little, and the report has it all
	}
	s.say(line, "FAIL", summary)
	s.thread.Abort(line.String(), message)
}

func (s *Session) say(line journal.Line, verb, message string) {
	if th := s.thread; th.Asides() {
		s.Flush()
		th.Aside(&trace.Event{Op: verb, Field: firstWords(message), Pos: th.Position(line)})
	}
}

// firstWords returns as much of a message as fits in a column.
func firstWords(message string) string {
	const longest = 48
	words := []rune(strings.Join(strings.Fields(message), " "))
	if len(words) > longest {
		return string(words[:longest]) + "..."
	}
	return string(words)
}
