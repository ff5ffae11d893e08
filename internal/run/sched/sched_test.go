package sched

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/forepass/forepass/internal/run/journal"
)

// A worker is a thread of a test. It adds its number to the log at each access.
type worker struct {
	*Scheduler
	id  int
	log *strings.Builder
}

func (w worker) access(a journal.Access) {
	w.Step(&a)
	fmt.Fprint(w.log, w.id)
}

func (w worker) read(p *int) int {
	w.access(journal.Access{Addr: unsafe.Pointer(p)})
	return *p
}

func (w worker) write(p *int, v int) {
	w.access(journal.Access{Addr: unsafe.Pointer(p), Effect: journal.Writes})
	*p = v
	w.Changed()
}

func (w worker) lock(held *bool) {
	w.access(journal.Access{Effect: journal.Syncs, Ready: func() bool { return !*held }, What: "a lock", Pos: "lock.go:1"})
	*held = true
}

func (w worker) unlock(held *bool) {
	w.access(journal.Access{})
	*held = false
	w.Changed()
}

// play runs the bodies as threads 1, 2 and so on, while thread 0 waits for them.
func play(opts Options, bodies ...func(worker)) (log string, out Outcome) {
	s := New(opts)
	defer s.Stop()
	var text strings.Builder
	out = s.Run(func() {
		running := len(bodies)
		for i, body := range bodies {
			s.Go(int64(i+1), func() {
				body(worker{s, i + 1, &text})
				running--
			})
		}
		s.Step(&journal.Access{Ready: func() bool { return running == 0 }})
	})
	return text.String(), out
}

// ops returns a thread with an operation of each number of accesses.
func ops(accesses ...int) func(worker) {
	return func(w worker) {
		for i, n := range accesses {
			if i > 0 {
				w.NextOp()
			}
			for range n {
				w.access(journal.Access{})
			}
		}
	}
}

// program returns three threads that read, write, lock and spin, as the seed says.
func program(seed uint64) []func(worker) {
	var cell, flag int
	var held bool
	body := func(w worker) {
		r := rand.New(rand.NewPCG(seed, uint64(w.id)))
		for range 6 {
			switch r.IntN(5) {
			case 4:
				w.access(journal.Access{Quiet: true})
			case 0:
				w.write(&cell, w.read(&cell)+1)
			case 1:
				w.lock(&held)
				w.read(&cell)
				w.unlock(&held)
			case 2:
				w.NextOp()
			case 3:
				for w.id != 1 && w.read(&flag) == 0 {
					continue
				}
			}
		}
		w.write(&flag, 1)
	}
	return []func(worker){body, body, body}
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

var randomStrategies = map[string]func(seed uint64) Strategy{
	"random":        func(seed uint64) Strategy { return &Random{Rand: seeded(seed)} },
	"pct":           func(seed uint64) Strategy { return NewPCT(seeded(seed), 3, 30) },
	"before writes": func(seed uint64) Strategy { return NewAmbush(seeded(seed)) },
}

// chooser is a strategy that is a function.
type chooser func(*Scheduler) *Thread

func (f chooser) Choose(s *Scheduler) *Thread { return f(s) }
func (chooser) Pick(*Scheduler, int) int      { return 0 }

var lowestFirst = chooser(func(s *Scheduler) *Thread { return s.Candidates()[0] })

func turn(thread, op, step int) Turn { return Turn{Thread: thread, Position: Position{op, step}} }

func TestSeedDeterminesRun(t *testing.T) {
	for name, strategy := range randomStrategies {
		logs := map[string]bool{}
		for seed := range uint64(50) {
			log, out := play(Options{Strategy: strategy(seed)}, program(1)...)
			logAgain, outAgain := play(Options{Strategy: strategy(seed)}, program(1)...)
			if log != logAgain || !reflect.DeepEqual(out, outAgain) {
				t.Fatalf("%s, seed %d: ran %s, then %s", name, seed, log, logAgain)
			}
			logs[log] = true
		}
		if len(logs) < 20 {
			t.Errorf("%s: 50 seeds gave only %d runs", name, len(logs))
		}
	}
}

func TestRecordsRepeatRun(t *testing.T) {
	for name, strategy := range randomStrategies {
		for seed := range uint64(200) {
			want, out := play(Options{Strategy: strategy(seed)}, program(seed)...)
			if out.Trouble != nil {
				t.Fatalf("%s, seed %d: %+v", name, seed, out)
			}
			got, again := play(Options{Strategy: &Script{Turns: out.Turns}}, program(seed)...)
			if got != want || !reflect.DeepEqual(again, out) {
				t.Fatalf("%s, seed %d: the turns give\n%s, want\n%s", name, seed, got, want)
			}
			got, _ = play(Options{Strategy: &Interject{Script: Script{Turns: out.Turns}}}, program(seed)...)
			if got != want {
				t.Fatalf("%s, seed %d: an Interject of nothing gives\n%s, want\n%s", name, seed, got, want)
			}
		}
	}
}

// Saved schedules depend on how steps are counted. This is the example in the package comment.
func TestStepsAndTurns(t *testing.T) {
	turns := []Turn{turn(1, 0, 1), turn(2, 0, 1), turn(1, 1, 1), turn(2, 1, 0), turn(1, 2, 0)}
	log, out := play(Options{Strategy: &Script{Turns: turns}}, ops(2, 2), ops(2))
	want := Outcome{Turns: slices.Concat([]Turn{turn(0, 0, 0)}, turns, []Turn{turn(0, 1, 0)}), Steps: 7}
	if log != "121121" || !reflect.DeepEqual(out, want) {
		t.Errorf("ran %s with %+v, want %+v", log, out, want)
	}
}

func TestOperationWithoutAccessesIsAStep(t *testing.T) {
	_, out := play(Options{Strategy: lowestFirst}, ops(0, 0, 1))
	if out.Steps != 4 {
		t.Errorf("%d steps, want one for each operation and one for thread 0", out.Steps)
	}
}

func TestNoTurns(t *testing.T) {
	_, out := play(Options{Strategy: lowestFirst, NoTurns: true}, ops(2), ops(2))
	if out.Turns != nil {
		t.Errorf("recorded %+v", out)
	}
}

func TestRunEndsWithThreadZero(t *testing.T) {
	s := New(Options{Strategy: &Script{Turns: []Turn{turn(3, 0, 2), turn(0, 1, 0)}}})
	var accesses int
	var unwound, started bool
	out := s.Run(func() {
		s.Go(3, func() {
			defer func() {
				unwound = true
				s.Step(&journal.Access{}) // as a deferred unlock does
				t.Error("a thread made an access after Stop")
			}()
			for {
				s.Step(&journal.Access{})
				accesses++
			}
		})
		s.Go(1, func() { started = true })
		s.Step(&journal.Access{})
		s.Step(&journal.Access{})
	})
	if want := []Turn{turn(0, 0, 0), turn(3, 0, 2), turn(0, 1, 0)}; unwound || !reflect.DeepEqual(out.Turns, want) {
		t.Errorf("unwound %v, turns %v, want %v", unwound, out.Turns, want)
	}
	s.Stop()
	if !unwound || started || accesses != 2 || s.Steps() != out.Steps || s.out.Trouble != nil {
		t.Errorf("after Stop: unwound %v, started %v, %d accesses, %+v", unwound, started, accesses, s.out)
	}
}

func TestLockExcludes(t *testing.T) {
	for all := (&Exhaustive{Bound: 3}); ; {
		var held bool
		var cell int
		add := func(w worker) {
			w.lock(&held)
			w.write(&cell, w.read(&cell)+1)
			w.unlock(&held)
		}
		if log, out := play(Options{Strategy: all}, add, add, add); cell != 3 || out.Trouble != nil {
			t.Fatalf("ran %s: the sum is %d, trouble %v", log, cell, out.Trouble)
		}
		if !all.Next() {
			return
		}
	}
}

func TestSpinnerGivesWay(t *testing.T) {
	// A loop is noticed after three rounds, at the next multiple of eight accesses.
	for period, want := range map[int]int{1: 8, 2: 8, 3: 16, 8: 24, 9: 32, 128: 384} {
		cells := make([]int, period)
		log, out := play(Options{Strategy: lowestFirst},
			func(w worker) {
				w.write(new(int), 1)
				for i := 0; w.read(&cells[i%period]) == 0; {
					i++
				}
			},
			func(w worker) { w.write(&cells[0], 1) })
		if got := strings.Index(log, "2"); got != want || out.Overruled || out.Trouble != nil {
			t.Errorf("period %d: the writer ran after %d accesses, want %d; %+v", period, got, want, out)
		}
	}
}

// Whenever the loop is looked at, it holds the lock that the other thread waits for.
func TestSpinnerGivesWayOnceItHasUnlocked(t *testing.T) {
	var held bool
	var done, other int
	_, out := play(Options{Strategy: lowestFirst},
		func(w worker) {
			w.write(new(int), 1)
			for finished := false; !finished; {
				w.read(&other)
				w.lock(&held)
				finished = w.read(&done) == 1
				held = false
			}
		},
		func(w worker) {
			w.lock(&held)
			w.write(&done, 1)
			held = false
		})
	if out.Overruled || out.Trouble != nil {
		t.Errorf("got %+v", out)
	}
}

func TestWhatIsNoSpin(t *testing.T) {
	cells := make([]int, 129)
	for name, access := range map[string]func(w worker, i int){
		"unknown addresses": func(w worker, _ int) { w.access(journal.Access{}) },
		"changes":           func(w worker, i int) { w.write(&cells[0], i) },
		"a long loop":       func(w worker, i int) { w.read(&cells[i%len(cells)]) },
		"short repeats":     func(w worker, i int) { w.read(&cells[i/7]) },
		"operations": func(w worker, _ int) {
			w.NextOp()
			w.read(&cells[0])
			w.read(&cells[0])
		},
	} {
		log, _ := play(Options{Strategy: lowestFirst}, func(w worker) {
			for i := range 800 {
				access(w, i)
			}
		}, ops(1))
		if i := strings.Index(log, "2"); i != len(log)-1 {
			t.Errorf("%s: the thread was set aside after %d accesses", name, i)
		}
	}
}

func TestIdleThreads(t *testing.T) {
	idle := func(w worker) {
		for range 3 {
			w.access(journal.Access{Idle: true})
		}
	}
	change := func(w worker) {
		w.access(journal.Access{})
		w.write(new(int), 1)
		w.access(journal.Access{})
	}
	for want, bodies := range map[string][]func(worker){
		"111":    {idle},         // goes on if it is alone
		"121212": {idle, idle},   // takes turns with its like
		"221211": {idle, change}, // waits for a change
	} {
		if log, out := play(Options{Strategy: lowestFirst}, bodies...); log != want || out.Trouble != nil {
			t.Errorf("ran %s, want %s; trouble %v", log, want, out.Trouble)
		}
	}
}

func TestThreadNumbersMayHaveGaps(t *testing.T) {
	s := New(Options{Strategy: lowestFirst})
	defer s.Stop()
	var ran bool
	out := s.Run(func() {
		s.Go(2, func() { ran = true })
		s.Step(&journal.Access{Idle: true})
		s.Step(&journal.Access{Ready: func() bool { return false }})
	})
	if !ran || out.Trouble == nil || out.Trouble.Kind != Deadlock {
		t.Errorf("ran %v, trouble %v", ran, out.Trouble)
	}
}

func TestNoStrategyStarvesAThread(t *testing.T) {
	var asked int
	unfair := chooser(func(s *Scheduler) *Thread {
		asked++
		return s.Candidates()[0]
	})
	run := func(strategy Strategy) (string, Outcome) {
		var flag int
		wait := func(w worker) {
			for flag == 0 {
				w.access(journal.Access{}) // without an address, so that it is no spin
			}
		}
		return play(Options{Strategy: strategy}, wait, wait, func(w worker) { w.write(&flag, 1) })
	}
	log, out := run(unfair)
	if out.Trouble != nil || !out.Overruled || asked != fairAfter {
		t.Fatalf("the strategy was asked %d times: %+v", asked, out)
	}
	if again, _ := run(&Script{Turns: out.Turns}); again != log {
		t.Error("the turns do not repeat the run")
	}
}

func TestNothingIsOverruledWithoutAChoice(t *testing.T) {
	if _, out := play(Options{Strategy: lowestFirst}, ops(2*fairAfter)); out.Trouble != nil || out.Overruled {
		t.Errorf("overruled %v, trouble %v", out.Overruled, out.Trouble)
	}
}

func TestOperationsAreProgress(t *testing.T) {
	long := ops(slices.Repeat([]int{5}, fairAfter)...)
	if _, out := play(Options{Strategy: lowestFirst, MaxSteps: 10}, long, long); out.Trouble != nil || out.Overruled {
		t.Errorf("overruled %v, trouble %v", out.Overruled, out.Trouble)
	}
}
