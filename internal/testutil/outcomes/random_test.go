package outcomes_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

var programs = flag.Int("programs", 500, "the number of random programs")

// A generator makes one program.
type generator struct {
	*rand.Rand
	verbs []verb // that the program may use, some more than once
}

// randomProgram returns a program of two or three goroutines. It has only some of the
// things that they could share, so that they often meet.
func randomProgram(seed uint64) program {
	g := generator{Rand: rand.New(rand.NewPCG(seed, 0)), verbs: []verb{send, receive, choose, choose, poll}}
	p := program{capacities: [2]int{g.IntN(2), g.IntN(3)}}
	for range 2 {
		switch g.IntN(7) {
		case 0:
			g.allow(send, receive, closeChannel, length)
		case 1:
			g.allow(count, count, pollLocked)
		case 2:
			g.allow(sleep, after, after)
		case 3:
			p.timer = g.time()
			g.allow(sleep, after, awaitTimer, awaitTimer, stopTimer, resetTimer)
		case 4:
			p.ticker = g.time()
			g.allow(sleep, sleep, awaitTick, awaitTick, awaitTick, stopTicker, resetTicker)
		case 5:
			p.later = g.time()
			g.allow(sleep, sleep, count, count, stopLater, resetLater)
		case 6:
			p.cancelled = g.time()
			g.allow(sleep, after, awaitDone, cancel, askErr, askErr)
		}
	}
	p.goroutines = make([][]instruction, 2+g.IntN(2))
	for i := range 4 + g.IntN(4) {
		id := i % len(p.goroutines)
		p.goroutines[id] = append(p.goroutines[id], g.instruction(g.verbs))
	}
	return p
}

func (g *generator) allow(verbs ...verb) { g.verbs = append(g.verbs, verbs...) }

// time returns one of so few that timers are often due together.
func (g *generator) time() int { return 1 + g.IntN(2) }

func (g *generator) instruction(verbs []verb) instruction {
	in := instruction{verb: verbs[g.IntN(len(verbs))]}
	switch in.verb {
	case send, receive, closeChannel, length, pollLocked:
		in.operand = g.IntN(3) / 2
	case sleep, resetTicker:
		in.operand = g.time()
	case after, resetTimer, resetLater:
		in.operand = g.IntN(3)
	case choose, poll:
		receives := slices.DeleteFunc(slices.Clone(verbs), func(v verb) bool {
			return !slices.Contains([]verb{receive, after, awaitTimer, awaitTick, awaitDone}, v)
		})
		for range 1 + g.IntN(2) {
			in.receives = append(in.receives, g.instruction(receives))
		}
		for range g.IntN(2) {
			in.sends = append(in.sends, g.instruction([]verb{send}))
		}
	}
	return in
}

// realOutcomes returns what p gives on Go's own scheduler. Outside a run, rewritten code
// uses the real channels, locks, timers and contexts.
func realOutcomes(t *testing.T, p program, seed uint64) outcomes.Set {
	const runs = 100
	seen := outcomes.Set{}
	delays := rand.New(rand.NewPCG(seed, 1))
	for range runs {
		synctest.Test(t, func(*testing.T) {
			w, outcome := p.run(randomYields(p, delays))
			seen.Add(outcome)
			w.release(len(p.goroutines))
		})
	}
	return seen
}

// randomYields returns how often each goroutine is to yield before each instruction. Left
// alone, Go's scheduler would take the same order nearly every time.
func randomYields(p program, r *rand.Rand) yields {
	y := yields{}
	for id, instructions := range p.goroutines {
		for i := range instructions {
			y[place{id, i}] = r.IntN(4)
		}
	}
	return y
}

func TestRealOutcomesOfRandomProgramsAreAmongOurs(t *testing.T) {
	// Most outcomes need few preemptions, and each one more costs many times the schedules.
	const mostPreemptions, manySchedules = 6, 30_000
	total := 0
	for seed := range uint64(*programs) {
		p := randomProgram(seed)
		schedules := 0
		run := func() string {
			schedules++
			_, outcome := p.run(nil)
			return outcome
		}
		ours := outcomes.Of(t, 0, run)
		theirs := realOutcomes(t, p, seed)
		total += len(theirs)
		for preemptions := 1; len(theirs.Without(ours)) > 0; preemptions++ {
			if preemptions > mostPreemptions || schedules > manySchedules {
				t.Fatalf("seed %d: %+v\ngives %q\nbut with up to %d preemptions only %q",
					seed, p, theirs.Without(ours), preemptions-1, ours.Without(nil))
			}
			ours = outcomes.Of(t, preemptions, run)
		}
	}
	t.Logf("%d programs have %d outcomes on the real runtime", *programs, total)
}
