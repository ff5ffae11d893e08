package sched

import (
	"bytes"
	"fmt"
	"regexp"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A Pulse shows another goroutine whether runs are making steps. Code that
// blocks or loops where the scheduler cannot see would otherwise hang them.
type Pulse struct {
	stepped atomic.Bool // since the last poll
	running atomic.Bool

	// The runs under one call of Watch also share their coroutines.
	watched bool
	idle    []*coroutine
}

func (p *Pulse) step() {
	if p != nil && !p.stepped.Load() { // a store costs far more
		p.stepped.Store(true)
	}
}

func (p *Pulse) start() {
	if p != nil {
		p.step()
		p.running.Store(true)
	}
}

func (p *Pulse) stop() {
	if p != nil {
		p.running.Store(false)
	}
}

// Watch calls f, whose runs must use the pulse. If a run makes no step for the
// given time, Watch abandons f to its goroutine and returns the trouble.
func Watch(limit time.Duration, f func(*Pulse)) *Trouble {
	// Counting polls, and not time, allows for a machine that was suspended.
	const polls = 20
	p := Pulse{watched: true}
	done := make(chan struct{})
	go func() {
		defer close(done)
		f(&p)
		for _, c := range p.idle {
			c.stop()
		}
	}()
	ticker := time.NewTicker(limit / polls)
	defer ticker.Stop()
	unchanged := 0
	for unchanged < polls {
		select {
		case <-done:
			return nil
		case <-ticker.C:
		}
		stepped := p.stepped.Swap(false)
		if !stepped && p.running.Load() {
			unchanged++
		} else {
			unchanged = 0
		}
	}
	stack := stuckStack()
	return &Trouble{Kind: Stuck, Stack: userFrames(stack), Detail: fmt.Sprintf(
		"a thread made no step for %v: it %s in code that the scheduler does not control", limit, activity(stack))}
}

// goroutineState matches the runtime's word for what a goroutine does, in its stack trace.
var goroutineState = regexp.MustCompile(`^goroutine [^[]*\[([^,\]]+)`)

// activity says what the goroutine of a stack trace is doing.
func activity(stack []byte) string {
	switch m := goroutineState.FindSubmatch(stack); {
	case m == nil:
		return "waits or loops"
	case string(m[1]) == "running", string(m[1]) == "runnable":
		return "loops"
	default:
		return fmt.Sprintf("waits (%s)", m[1])
	}
}

// abandoned has the goroutines that have been reported as stuck, which may be so for good.
var abandoned sync.Map

// stuckStack finds the thread that is not parked as a coroutine, nor left from another search.
func stuckStack() []byte {
	dump := make([]byte, 1<<20)
	dump = dump[:runtime.Stack(dump, true)]
	for stack := range bytes.SplitSeq(dump, []byte("\n\n")) {
		if !bytes.Contains(stack, []byte("(*Scheduler).runThread")) || bytes.Contains(stack, []byte("[coroutine")) {
			continue
		}
		goroutine, _, _ := bytes.Cut(stack, []byte(" ["))
		_, isOld := abandoned.LoadOrStore(string(goroutine), true)
		if !isOld {
			return stack
		}
	}
	return nil
}
