package session

// This file has what ends a Go program whatever it defers, such as log.Fatal. In a run that
// is a panic, for the stack. The code under test may recover from it, and must fail even so.

import "github.com/forepass/forepass/internal/run/journal"

// A fatality is a call of [Session.Fatal].
type fatality struct {
	line    journal.Line
	message string
}

// Fatal fails the run because of a call at a line, and does not return.
func (s *Session) Fatal(line journal.Line, message string) {
	if s.fatality == nil && !s.thread.InHindsight() {
		s.fatality = &fatality{line, message}
	}
	panic(message)
}

// failIfRecovered ends a run that has gone on after Fatal.
func (s *Session) failIfRecovered() {
	if f := s.fatality; f != nil {
		s.Abort(f.line, "no recover would keep a Go program from ending here: "+f.message)
	}
}
