package outcomes_test

// This file has programs as values, and their interpreter.

import (
	"context"
	"fmt"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

// A program is a few goroutines that share two channels, a mutex with its counter, a timer,
// a ticker, a function that is due later, and a context. Times are in seconds.
type program struct {
	capacities                      [2]int
	timer, ticker, later, cancelled int // when each is due, or 0 if there is none
	goroutines                      [][]instruction
}

// An instruction is a verb with an operand, which is a channel's number or a time.
type instruction struct {
	verb     verb
	operand  int
	receives []instruction // of a select, up to two
	sends    []instruction // of a select, up to one
}

type verb string

const (
	send         verb = "send"
	receive      verb = "receive"
	closeChannel verb = "close"
	length       verb = "len"
	choose       verb = "select"
	poll         verb = "select with default"
	count        verb = "count under the lock"
	pollLocked   verb = "poll under the lock"
	sleep        verb = "sleep"
	after        verb = "receive from After"
	awaitTimer   verb = "receive from the timer"
	stopTimer    verb = "stop the timer"
	resetTimer   verb = "reset the timer"
	awaitTick    verb = "receive a tick"
	stopTicker   verb = "stop the ticker"
	resetTicker  verb = "reset the ticker"
	stopLater    verb = "stop the function"
	resetLater   verb = "reset the function"
	awaitDone    verb = "receive from Done"
	cancel       verb = "cancel"
	askErr       verb = "call Err"
)

// A world is what the goroutines of one run of a program share.
type world struct {
	log      outcomes.Log
	begin    time.Time
	channels [2]chan int
	mu       sync.Mutex
	counter  int
	timer    *time.Timer
	ticker   *time.Ticker
	later    *time.Timer
	ctx      context.Context
	cancel   context.CancelFunc
}

// yields has the number of calls of runtime.Gosched before each instruction.
type yields map[place]int

type place struct{ goroutine, instruction int }

func seconds(n int) time.Duration { return time.Duration(n) * time.Second }

// run runs p until every goroutine has ended or is blocked for good, and returns what each
// has seen, and when.
func (p program) run(y yields) (*world, string) {
	w := &world{begin: time.Now(), channels: [2]chan int{make(chan int, p.capacities[0]), make(chan int, p.capacities[1])}}
	if p.timer > 0 {
		w.timer = time.NewTimer(seconds(p.timer))
	}
	if p.ticker > 0 {
		w.ticker = time.NewTicker(seconds(p.ticker))
	}
	if p.later > 0 {
		w.later = time.AfterFunc(seconds(p.later), func() { w.count() })
	}
	if p.cancelled > 0 {
		w.ctx, w.cancel = context.WithTimeout(context.Background(), seconds(p.cancelled))
	}
	for id, instructions := range p.goroutines {
		go w.interpret(id, instructions, y)
	}
	time.Sleep(time.Hour)
	return w, w.log.Close()
}

// release ends the goroutines that a run has left blocked, as synctest requires.
func (w *world) release(goroutines int) {
	for _, c := range w.channels {
		panicOf(func() { close(c) })
	}
	for range goroutines {
		if w.timer != nil {
			w.timer.Reset(0)
		}
		if w.ticker != nil {
			w.ticker.Reset(time.Second)
		}
		time.Sleep(time.Minute)
	}
}

func (w *world) interpret(id int, instructions []instruction, y yields) {
	for i, in := range instructions {
		for range y[place{id, i}] {
			runtime.Gosched()
		}
		var result any
		if text := panicOf(func() { result = w.execute(in, 10*(id+1)+i) }); text != "" {
			result = text
		}
		if !w.log.Add(id, fmt.Sprintf("%v at %v", result, time.Since(w.begin).Truncate(time.Second))) {
			return
		}
	}
}

// execute returns the result of an instruction. If that sends, it sends value.
func (w *world) execute(in instruction, value int) any {
	d := seconds(in.operand)
	switch in.verb {
	case send:
		w.channels[in.operand] <- value
	case receive:
		return <-w.channels[in.operand]
	case closeChannel:
		close(w.channels[in.operand])
	case length:
		return len(w.channels[in.operand])
	case choose, poll:
		return w.choose(in, value)
	case count:
		return w.count()
	case pollLocked:
		w.mu.Lock()
		defer w.mu.Unlock()
		w.counter++
		return fmt.Sprint(w.counter, ready(w.channels[in.operand]))
	case sleep:
		time.Sleep(d)
	case after, awaitTimer, awaitTick:
		<-w.clockChannel(in)
	case stopTimer:
		return w.timer.Stop()
	case resetTimer:
		return w.timer.Reset(d)
	case stopTicker:
		w.ticker.Stop()
	case resetTicker:
		w.ticker.Reset(d)
	case stopLater:
		return w.later.Stop()
	case resetLater:
		return w.later.Reset(d)
	case awaitDone:
		<-w.ctx.Done()
	case cancel:
		w.cancel()
	case askErr:
		return w.ctx.Err()
	}
	return "done"
}

func (w *world) count() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.counter++
	return w.counter
}

// clockChannel returns the channel of a receive that waits for a time, or nil.
func (w *world) clockChannel(in instruction) <-chan time.Time {
	switch in.verb {
	case after:
		return time.After(seconds(in.operand))
	case awaitTimer:
		return w.timer.C
	case awaitTick:
		return w.ticker.C
	default:
		return nil
	}
}

// choose runs a select. The cases that it lacks have nil channels.
func (w *world) choose(in instruction, value int) string {
	var from [2]chan int
	var clock [2]<-chan time.Time
	var done <-chan struct{}
	var to chan int
	for i, c := range in.receives {
		switch c.verb {
		case receive:
			from[i] = w.channels[c.operand]
		case awaitDone:
			done = w.ctx.Done()
		default:
			clock[i] = w.clockChannel(c)
		}
	}
	for _, c := range in.sends {
		to = w.channels[c.operand]
	}
	if in.verb == poll {
		select {
		case v := <-from[0]:
			return "first " + strconv.Itoa(v)
		case v := <-from[1]:
			return "second " + strconv.Itoa(v)
		case <-clock[0]:
			return "first"
		case <-clock[1]:
			return "second"
		case <-done:
			return "cancelled"
		case to <- value:
			return "sent"
		default:
			return "default"
		}
	}
	select {
	case v := <-from[0]:
		return "first " + strconv.Itoa(v)
	case v := <-from[1]:
		return "second " + strconv.Itoa(v)
	case <-clock[0]:
		return "first"
	case <-clock[1]:
		return "second"
	case <-done:
		return "cancelled"
	case to <- value:
		return "sent"
	}
}
