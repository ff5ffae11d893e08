package sched

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/forepass/forepass/internal/run/journal"
)

func sleepUnseen(d time.Duration) { time.Sleep(d) }

func TestWatchReportsAStuckThread(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		trouble := Watch(time.Minute, func(p *Pulse) {
			play(Options{Strategy: &Script{Turns: []Turn{turn(1, 0, 1), turn(2, 1, 0)}}, Pulse: p},
				ops(2), func(worker) { sleepUnseen(time.Hour) })
		})
		if trouble == nil || trouble.Kind != Stuck || !strings.Contains(trouble.Error(), "sleepUnseen at watch_test.go:") {
			t.Errorf("got %v", trouble)
		}
		if !strings.Contains(trouble.Detail, "it waits (sleep") {
			t.Errorf("the cause is not in %q", trouble.Detail)
		}
		if waited := time.Since(start); waited < time.Minute || waited > time.Minute*11/10 {
			t.Errorf("gave up after %v, want a minute", waited)
		}
		time.Sleep(time.Hour) // for the abandoned run to end
	})
}

func TestWatchDoesNotBlameAnEarlierSearch(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reports := map[string]bool{}
		for _, stuck := range []func(worker){
			func(worker) { sleepUnseen(time.Hour) },
			func(worker) { sleepUnseen(time.Hour) },
		} {
			trouble := Watch(time.Minute, func(p *Pulse) { play(Options{Strategy: lowestFirst, Pulse: p}, stuck) })
			reports[trouble.Error()] = true
		}
		if len(reports) != 2 {
			t.Errorf("got %v, want a report of each line", reports)
		}
		time.Sleep(time.Hour) // for the abandoned runs to end
	})
}

func TestWatchAllowsSlowRuns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const pause = 50 * time.Second
		var runs int
		trouble := Watch(time.Minute, func(p *Pulse) {
			for _, between := range []time.Duration{0, time.Hour, 0} {
				s := New(Options{Strategy: lowestFirst, Pulse: p})
				s.Run(func() {
					for range 3 {
						time.Sleep(pause)
						s.Step(&journal.Access{Idle: true})
					}
					time.Sleep(pause)
				})
				s.Stop()
				time.Sleep(between)
				runs++
			}
		})
		if trouble != nil || runs != 3 {
			t.Errorf("got %v after %d runs", trouble, runs)
		}
	})
}
