package sched

import (
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/forepass/forepass/internal/run/journal"
)

// picks returns a thread that logs a pick among each number of options, a step apart.
func picks(options ...int) func(worker) {
	return func(w worker) {
		for _, n := range options {
			w.Step(&journal.Access{})
			fmt.Fprint(w.log, w.Pick(n))
		}
	}
}

var twoByThree = []string{"000", "001", "002", "100", "101", "102"}

func TestExhaustiveTakesEachPickOnceWithNoPreemption(t *testing.T) {
	all := new(Exhaustive)
	var got []string
	for more := true; more; more = all.Next() {
		log, _ := play(Options{Strategy: all}, picks(2, 1, 3))
		got = append(got, log)
	}
	if !slices.Equal(got, twoByThree) || all.Diverged() {
		t.Errorf("got %v, want %v; diverged %v", got, twoByThree, all.Diverged())
	}
}

func TestRandomStrategiesReachEachPick(t *testing.T) {
	for name, strategy := range map[string]func(seed uint64) Strategy{
		"random": func(seed uint64) Strategy { return &Random{Rand: seeded(seed)} },
		"PCT":    func(seed uint64) Strategy { return NewPCT(seeded(seed), 1, 3) },
	} {
		seen := map[string]bool{}
		for seed := range uint64(100) {
			log, _ := play(Options{Strategy: strategy(seed)}, picks(2, 1, 3))
			seen[log] = true
		}
		if got := slices.Sorted(maps.Keys(seen)); !slices.Equal(got, twoByThree) {
			t.Errorf("%s: got %v, want %v", name, got, twoByThree)
		}
	}
}

func TestScriptRepeatsPicks(t *testing.T) {
	for seed := range uint64(200) {
		bodies := []func(worker){picks(2, 9, 1, 3), picks(5, 2, 7)}
		want, out := play(Options{Strategy: &Random{Rand: seeded(seed)}}, bodies...)
		if got, _ := play(Options{Strategy: &Script{Turns: out.Turns}}, bodies...); got != want {
			t.Errorf("seed %d: got %s, want %s", seed, got, want)
		}
	}
}

func TestScriptTakesTheFirstOptionForAPickThatNoLongerFits(t *testing.T) {
	turns := []Turn{{Thread: 1, Position: Position{Op: 1}, Picks: []int{5, 1}}}
	if got, _ := play(Options{Strategy: &Script{Turns: turns}}, picks(2, 2, 2)); got != "010" {
		t.Errorf("got %s, want 010", got)
	}
}
