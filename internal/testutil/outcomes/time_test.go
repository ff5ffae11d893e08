package outcomes_test

import (
	"testing"
	"time"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestTimeoutLosesToAGoroutineThatCanSend(t *testing.T) {
	outcomes.Expect(t, func() string {
		c := make(chan int)
		go func() { c <- 1 }()
		select {
		case <-c:
			return "received"
		case <-time.After(time.Minute):
			return "timed out"
		}
	}, "received")
}

func TestHourLosesToTheDefault(t *testing.T) {
	outcomes.Expect(t, func() bool { return ready(time.After(time.Hour)) }, false)
}

func TestHourLosesToAMicrosecond(t *testing.T) {
	outcomes.Expect(t, func() string {
		select {
		case <-time.After(time.Hour):
			return "hour"
		case <-time.After(time.Microsecond):
			return "microsecond"
		}
	}, "microsecond")
}

func TestStoppedTickerDoesNotTick(t *testing.T) {
	outcomes.Expect(t, func() bool {
		ticker := time.NewTicker(time.Millisecond)
		ticker.Stop()
		time.Sleep(time.Second)
		return ready(ticker.C)
	}, false)
}

func TestResetGivesATickerItsPeriod(t *testing.T) {
	outcomes.Expect(t, func() time.Duration {
		begin := time.Now()
		ticker := time.NewTicker(time.Second)
		defer ticker.Stop()
		ticker.Reset(time.Minute)
		<-ticker.C
		<-ticker.C
		return time.Since(begin).Round(time.Second)
	}, 2*time.Minute)
}

var processStart = time.Now()

func TestTimeFromBeforeTheRunIsPast(t *testing.T) {
	outcomes.Expect(t, func() bool { return time.Since(processStart) >= 0 }, true)
}

func TestSleepMovesTheClock(t *testing.T) {
	outcomes.Expect(t, func() time.Duration {
		begin := time.Now()
		time.Sleep(time.Hour)
		return time.Since(begin).Truncate(time.Millisecond)
	}, time.Hour)
}

func TestValueOfASendInASelectHasTheRunsClock(t *testing.T) {
	outcomes.Expect(t, func() time.Duration {
		begin := time.Now()
		c := make(chan time.Time, 1)
		select {
		case c <- time.Now():
		default:
		}
		return (<-c).Sub(begin).Truncate(time.Millisecond)
	}, 0)
}
