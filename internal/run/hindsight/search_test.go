package hindsight

import (
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
)

// The places of these tests.
const (
	present = iota
	spare
	hits
	scratch
)

var (
	oneStall = Options{Stalls: 1}
	insert   = operation{"insert", func(m machine) { m.set(present, 1) }}
	remove   = operation{"delete", func(m machine) { m.set(present, 0) }}
	// flicker hides the key for an instant.
	flicker = operation{body: func(m machine) {
		m.set(present, 0)
		m.set(present, 1)
	}}
)

func contains(m machine) bool { return m.get(present) == 1 }

func inTurn(t *testing.T, ops ...operation) played {
	t.Helper()
	return play(t, &sched.Script{}, ops...)
}

func TestCorrectLookupIsNoSuspect(t *testing.T) {
	found := inTurn(t, insert, remove, insert).search(t, oneStall, contains)
	if found.Tried != 4 || found.Suspects != nil || found.Obstacle != nil {
		t.Errorf("got %+v, want a reader for each state", found)
	}
}

func TestReaderThatDoesNotStall(t *testing.T) {
	run := inTurn(t, insert, flicker)
	found := run.search(t, oneStall, contains)
	if len(found.Suspects) != 1 || len(found.Suspects[0]) != 1 || !slices.Equal(found.Suspects[0][0].Legs, []Leg{{0, 2, 2}}) {
		t.Errorf("got %+v, want one reader at the instant 2", found)
	}
	if found := run.search(t, Options{From: 3}, contains); found.Suspects != nil {
		t.Errorf("from the instant 3 on: %+v", found)
	}
}

// Either answer is right while the insert is under way, but not true and then false.
func TestFaultThatTakesTwoReaders(t *testing.T) {
	found := inTurn(t, operation{"insert", func(m machine) {
		insert.body(m)
		flicker.body(m)
	}}).search(t, oneStall, contains)
	if len(found.Suspects) != 1 || len(found.Suspects[0]) != 2 {
		t.Fatalf("got %+v, want a pair", found)
	}
	if pair := found.Suspects[0]; pair[0].Result == pair[1].Result {
		t.Errorf("got %+v, want two answers", pair)
	}
}

func TestKeyThatWasThereFromTheStart(t *testing.T) {
	absent := func(m machine) bool { return !contains(m) }
	run := inTurn(t, operation{body: func(m machine) { m.set(spare, 1) }})
	if found := run.search(t, oneStall, absent); found.Tried != 1 || found.Suspects != nil {
		t.Errorf("left alone: %+v", found)
	}
	if found := inTurn(t, operation{body: insert.body}).search(t, oneStall, absent); len(found.Suspects) != 1 {
		t.Errorf("lost: %+v", found)
	}
	if found := inTurn(t, insert).search(t, oneStall, func(machine) bool { return true }); len(found.Suspects) != 1 {
		t.Errorf("inserted, though it seemed to be there: %+v", found)
	}
}

func TestBrokenReaders(t *testing.T) {
	for name, breaks := range map[string]func(machine){
		"panic":  func(machine) { panic("oops") },
		"goexit": func(machine) { runtime.Goexit() },
		"loop": func(m machine) {
			for {
				m.get(scratch)
			}
		},
		"loop that writes": func(m machine) {
			for {
				m.set(scratch, m.get(scratch)+1)
			}
		},
		"loop without reads": func(m machine) {
			for {
				m.Step(journal.Access{Idle: true})
			}
		},
	} {
		// What it has read is written later, but that does not set it free.
		run := inTurn(t, insert, remove, operation{body: func(m machine) { m.set(spare, 1) }})
		found := run.search(t, oneStall, func(m machine) bool {
			m.set(scratch, 7, 7)
			if m.get(spare) == 0 && contains(m) && m.get(spare) == 0 && contains(m) {
				breaks(m)
			}
			return contains(m)
		})
		if len(found.Suspects) != 1 || !found.Suspects[0][0].Broken || found.Suspects[0][0].Legs[0].From != 1 {
			t.Errorf("%s: got %+v, want a broken reader at the instant 1", name, found)
		}
	}
}

func TestBrokenReaderHidesNoWrongAnswer(t *testing.T) {
	found := inTurn(t, insert, flicker, operation{body: func(m machine) { m.set(spare, 1) }}).search(t, oneStall, func(m machine) bool {
		return m.load(present, hits)[m.get(spare)*9] == 1
	})
	if len(found.Suspects) != 2 || found.Suspects[0][0].Broken || !found.Suspects[1][0].Broken {
		t.Errorf("got %+v", found)
	}
}

func TestLoopsThatEnd(t *testing.T) {
	guarded := operation{body: func(m machine) {
		m.set(spare, 1)
		m.set(spare, 0)
	}}
	for name, loop := range map[string]func(machine){
		"waiting": func(m machine) {
			for m.get(spare) == 1 {
				m.get(scratch)
			}
		},
		"backing off": func(m machine) {
			for m.get(spare) == 1 {
				m.Step(journal.Access{Idle: true})
			}
		},
		"counting": func(m machine) {
			for range 600 {
				m.get(scratch)
			}
		},
	} {
		lookup := func(m machine) bool {
			loop(m)
			return contains(m)
		}
		if found := inTurn(t, insert, guarded).search(t, oneStall, lookup); found.Suspects != nil || found.Tried > 12 {
			t.Errorf("%s: %+v", name, found)
		}
		if found := inTurn(t, insert, guarded, flicker).search(t, oneStall, lookup); len(found.Suspects) != 1 {
			t.Errorf("%s, with a fault: %+v", name, found)
		}
	}
}

func TestObstacles(t *testing.T) {
	const changes = "changes what another thread reads"
	reads := func(from, to int) operation { return operation{body: func(m machine) { m.load(from, to) }} }
	bump := func(m machine) { m.set(hits, m.get(hits)+1) }
	for _, c := range []struct {
		name   string
		other  operation
		lookup func(machine)
		want   string
	}{
		{"a lock", reads(0, 1), func(m machine) {
			m.Step(journal.Access{Effect: journal.Syncs, What: "a lock", Pos: m.Caller(1)})
		}, "synchronises on a lock"},
		{"helping", reads(spare, hits), func(m machine) { m.set(spare, 1) }, changes},
		{"a write within a read", reads(1, 8), func(m machine) { m.set(5, 1) }, changes},
		{"a read within a write", reads(5, 6), func(m machine) { m.set(4, 1, 1, 1) }, changes},
		{"a write beside a read", reads(5, 6), func(m machine) { m.set(3, 1, 1) }, ""},
		{"a counter", reads(0, 1), bump, ""},
		{"a counter that updates bump", operation{body: bump}, bump, ""},
		{"a counter that lookups read", operation{"contains", reads(hits, scratch).body}, bump, ""},
		{"a counter that updates read", reads(hits, scratch), bump, changes},
	} {
		found := inTurn(t, insert, c.other, flicker).search(t, Options{Stalls: 1, Lines: map[string]journal.Line{}}, func(m machine) bool {
			c.lookup(m)
			return contains(m)
		})
		switch o := found.Obstacle; {
		case c.want == "" && (o != nil || len(found.Suspects) != 1):
			t.Errorf("%s: got %+v and %+v, want the fault", c.name, found, o)
		case c.want != "" && (o == nil || o.What != c.want || !strings.HasPrefix(o.Pos, "search_test.go:") || found.Tried > 0):
			t.Errorf("%s: got %+v and %+v, want %q", c.name, found, o, c.want)
		}
	}
}

func TestObstacleOnOnePathLeavesTheOthers(t *testing.T) {
	found := inTurn(t, insert, flicker).search(t, oneStall, func(m machine) bool {
		if !contains(m) {
			return false
		}
		m.Go("", func(*journal.Thread) {})
		return true
	})
	if found.Obstacle == nil || found.Obstacle.What != "starts a goroutine" || len(found.Suspects) != 1 {
		t.Errorf("got %+v and %+v", found, found.Obstacle)
	}
}

// A turn that leads through thousands of steps is given up, unless it says how many.
func TestLongReaderRunsAtItsInstant(t *testing.T) {
	long := func(m machine) bool {
		for range 5000 {
			m.get(scratch)
		}
		return contains(m)
	}
	run := inTurn(t, insert, flicker)
	found := run.search(t, oneStall, long)
	answer := true
	play(t, Interject(run.turns, found.Suspects[0], 3), insert, flicker, operation{body: func(m machine) { answer = long(m) }})
	if answer {
		t.Error("the real thread does not miss the key")
	}
}

func TestTooManyReadersStillSeeEachState(t *testing.T) {
	busy := operation{body: func(m machine) {
		for i := range byte(60) {
			m.set(spare, i+1)
			m.set(hits, i+1)
		}
	}}
	found := inTurn(t, insert, busy, flicker).search(t, oneStall, func(m machine) bool {
		m.get(spare)
		m.get(hits)
		return contains(m)
	})
	late := func(set []Reader) bool { return set[0].Legs[0].From > 120 }
	if found.Tried < mostReaders || !slices.ContainsFunc(found.Suspects, late) {
		t.Errorf("got %+v", found)
	}
}

// The value is wrong only while the key is absent, and the lookup looks at the key again.
func TestALookupThatRechecksMayStallTwice(t *testing.T) {
	lend := operation{body: func(m machine) { m.set(spare, 1) }}
	restore := operation{body: func(m machine) { m.set(spare, 0) }}
	noise := operation{body: func(m machine) { m.set(hits, m.get(hits)+1) }}
	run := inTurn(t, insert, noise, remove, lend, restore, insert)
	lookup := func(m machine) bool {
		m.get(hits) // which makes the readers too many to stall again in any case
		if contains(m) && m.get(spare) == 1 && contains(m) {
			panic("the value of another key")
		}
		return contains(m)
	}
	found := run.search(t, oneStall, lookup)
	if len(found.Suspects) != 1 || found.Suspects[0][0].Stalls() != 2 {
		t.Errorf("got %+v, want a reader that stalls twice", found)
	}
}

func TestReadersThatMeetObstaclesCanBeBounded(t *testing.T) {
	run := inTurn(t, insert, remove, insert, remove, insert)
	for bound, want := range map[int]int{0: 6, 2: 4} { // two are tried again with no stall
		met := 0
		found := run.search(t, Options{Stalls: 1, Obstacles: bound}, func(m machine) bool {
			contains(m)
			met++
			m.Go("", func(*journal.Thread) {})
			return true
		})
		if met != want || !found.Partial {
			t.Errorf("with the bound %d, %d readers met the obstacle, want %d: %+v", bound, met, want, found)
		}
	}
}
