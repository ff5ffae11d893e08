package outcomes_test

import (
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestSelectTakesEitherReadyCase(t *testing.T) {
	outcomes.Expect(t, func() string {
		full, empty, idle := make(chan int, 1), make(chan int, 1), make(chan int)
		full <- 1
		select {
		case <-full:
			return "receive"
		case empty <- 1:
			return "send"
		case <-idle:
			return "idle"
		default:
			return "default"
		}
	}, "receive", "send")
}

func TestSendOnAClosedFullChannelPanicsInASelect(t *testing.T) {
	outcomes.Expect(t, func() string {
		c := make(chan int, 1)
		c <- 1
		close(c)
		return panicOf(func() {
			select {
			case c <- 2:
			default:
			}
		})
	}, "send on closed channel")
}

func TestCloseBesideASend(t *testing.T) {
	outcomes.Expect(t, func() (text string) {
		c := make(chan int, 1)
		together(func() { text = panicOf(func() { c <- 1 }) }, func() { close(c) })
		return text
	}, "", "send on closed channel")
}

func TestThreadsSwitchBeforeADeferredClose(t *testing.T) {
	outcomes.Expect(t, func() (seen string) {
		var stored atomic.Bool
		c := make(chan int)
		together(func() {
			defer close(c)
			stored.Store(true)
		}, func() { seen = fmt.Sprint(stored.Load(), ready(c)) })
		return seen
	}, "false false", "false true", "true false", "true true")
}

func TestUnbufferedSendWaitsForItsReceiver(t *testing.T) {
	outcomes.Expect(t, func() (early bool) {
		var sent atomic.Bool
		c := make(chan int)
		together(func() {
			c <- 1
			sent.Store(true)
		}, func() {
			early = sent.Load()
			<-c
		})
		return early
	}, false)
}

func TestSelectWithADefaultMeetsOnlyOneThatWaits(t *testing.T) {
	outcomes.Expect(t, func() bool {
		c := make(chan int)
		go func() { c <- 1 }()
		return ready(c)
	}, false, true)
	outcomes.Expect(t, func() bool {
		c := make(chan int)
		go func() {
			select {
			case c <- 1:
			default:
			}
		}()
		return ready(c)
	}, false)
}

func TestSelectDoesNotMeetItself(t *testing.T) {
	outcomes.Expect(t, func() (sent [2]bool) {
		c := make(chan int)
		offer := func(i int) {
			select {
			case c <- 1:
				sent[i] = true
			case <-c:
			}
		}
		together(func() { offer(0) }, func() { offer(1) })
		return sent
	}, [2]bool{true, false}, [2]bool{false, true})
}

func TestRangeLeavesTheLastValue(t *testing.T) {
	outcomes.Expect(t, func() (v int) {
		c := make(chan int, 1)
		c <- 7
		close(c)
		for v = range c { //nolint:revive // the empty loop is what is tested
		}
		return v
	}, 7)
}

func sum[C ~chan int](c C) (total int) {
	for v := range c {
		total += v
	}
	return total
}

func TestRangeOverATypeParameter(t *testing.T) {
	type numbers chan int
	outcomes.Expect(t, func() int {
		c := make(numbers)
		go func() {
			c <- 1
			c <- 2
			close(c)
		}()
		return sum(c)
	}, 3)
}
