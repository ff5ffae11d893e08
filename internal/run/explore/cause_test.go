package explore

import (
	"testing"

	"github.com/forepass/forepass/internal/run/sched"
)

func TestAKnownCauseMayLeaveWordsOut(t *testing.T) {
	const cause Cause = "write at list.go:70 > node.go:12"
	for known, want := range map[Cause]bool{
		cause:                   true,
		"write at list.go":      true,
		"node.go:12":            true,
		"write at list.go:7":    false,
		"node.go > list.go":     false,
		"panic at list.go:70":   false,
		"write at skip_list.go": false,
	} {
		if cause.Matches(known) != want {
			t.Errorf("%q: want %v", known, want)
		}
	}
}

func TestTheCauseOfTroubleHasNoThreads(t *testing.T) {
	for want, trouble := range map[Cause]sched.Trouble{
		"panic at a.go:3": {Kind: sched.Panic, Stack: []string{"in f at a.go:3", "in g at b.go:9"}},
		"deadlock at a.go:5 and b.go:2": {Kind: sched.Deadlock, Stack: []string{
			"thread 1 waits at a.go:1 > b.go:2", "thread 2 waits at a.go:5", "thread 3 waits at b.go:2",
		}},
		"livelock at a.go": {Kind: sched.Livelock, Stack: []string{"thread 1 is at a.go:7", "thread 2 is at a.go:8"}},
		"stuck":            {Kind: sched.Stuck, Stack: []string{"at a.go:1"}},
	} {
		if got := (&Run{Trouble: &trouble}).Cause(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
