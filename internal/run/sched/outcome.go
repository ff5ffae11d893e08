package sched

import (
	"fmt"
	"regexp"
	"strings"
)

// An Outcome is how a run went.
type Outcome struct {
	Turns []Turn // a Script of these repeats the run
	Steps int
	// Overruled is set if fair choice had to take over from the strategy, or that left out
	// the options of a pick.
	Overruled bool
	Trouble   *Trouble // nil if the run came to its end
}

// A Kind is a way in which a run can fail to come to its end.
type Kind string

// The kinds of trouble.
const (
	Deadlock  Kind = "deadlock"
	Livelock  Kind = "livelock"
	Panic     Kind = "panic"
	Assertion Kind = "assertion"
	Stuck     Kind = "stuck" // outside the scheduler's control
)

// Trouble is why a run did not come to its end.
type Trouble struct {
	Kind   Kind
	Detail string
	Stack  []string // where the threads are, a line each
}

func (t *Trouble) Error() string {
	return strings.Join(append([]string{fmt.Sprintf("%s: %s", t.Kind, t.Detail)}, t.Stack...), "; ")
}

// failedAssertion returns the trouble whose stack has the position, and then the further
// lines of the message.
func failedAssertion(thread int, pos, message string) *Trouble {
	lines := strings.Split(strings.Trim(strings.ReplaceAll(message, "\t", "    "), "\n"), "\n")
	if strings.HasPrefix(lines[0], " ") { // it is laid out in columns
		lines = append([]string{""}, lines...)
	}
	return &Trouble{
		Kind:   Assertion,
		Detail: fmt.Sprintf("thread %d failed", thread),
		Stack:  append([]string{pos + ": " + lines[0]}, lines[1:]...),
	}
}

// trouble describes a deadlock or livelock, with what each thread is doing.
func (s *Scheduler) trouble(kind Kind, detail string) *Trouble {
	trouble := &Trouble{Kind: kind, Detail: detail}
	for _, t := range s.threads {
		switch {
		case t == nil || t.done || t.next.Defers:
		case t.ready():
			trouble.Stack = append(trouble.Stack, fmt.Sprintf("thread %d is looping at %s", t.id, t.next.Pos))
		case t.next.What != "":
			line := fmt.Sprintf("thread %d waits for %s at %s", t.id, t.next.What, t.next.Pos)
			trouble.Stack = append(trouble.Stack, line)
		}
	}
	return trouble
}

var (
	stackFrame = regexp.MustCompile(`(?m)^(\S.*)\(.*\)\n\t(?:.*/)?(\S+:\d+)`)
	// ownFunc matches the functions of Go's runtime and of forepass.
	ownFunc = regexp.MustCompile(`^(panic$|(runtime|reflect|sync|iter|testing|internal)[./]|` +
		`github\.com/forepass/forepass/(internal/[\w/]+|forepasstest(/\w+)?|trace/record)\.)`)
)

// userFrames picks from a goroutine's stack trace the frames of the code under
// test.
func userFrames(stack []byte) []string {
	const most = 12
	var frames []string
	for _, m := range stackFrame.FindAllStringSubmatch(string(stack), -1) {
		function, pos := m[1], m[2]
		isProbe := strings.Contains(m[0], "/forepasstest/probe/") // it may have been inlined under another name
		if !isProbe && !ownFunc.MatchString(function) || strings.Contains(pos, "_test.go:") {
			frames = append(frames, fmt.Sprintf("in %s at %s", function, pos))
		}
	}
	return frames[:min(len(frames), most)]
}
