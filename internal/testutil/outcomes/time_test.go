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

func TestFunctionThatIsDueCanStillBeStopped(t *testing.T) {
	outcomes.Expect(t, func() bool { return time.AfterFunc(0, func() {}).Stop() }, false, true)
	outcomes.Expect(t, func() bool {
		timer := time.AfterFunc(time.Second, func() {})
		time.Sleep(time.Second)
		return timer.Stop()
	}, false, true)
}

func TestChannelOfATimerThatIsDueIsReady(t *testing.T) {
	outcomes.Expect(t, func() bool { return ready(time.After(0)) }, true)
	outcomes.Expect(t, func() bool {
		timer := time.NewTimer(time.Second)
		select {
		case <-timer.C:
			return true
		case <-time.After(time.Second):
			return ready(timer.C)
		}
	}, true)
}

func TestLookAtTheClockDoesNotBreakATie(t *testing.T) {
	outcomes.Expect(t, func() string {
		first := time.After(time.Second)
		_ = time.Now()
		select {
		case <-first:
			return "first"
		case <-time.After(time.Second):
			return "second"
		}
	}, "first", "second")
}

func TestSlowReceiverMissesTicks(t *testing.T) {
	outcomes.Expect(t, func() (ticks [3]time.Duration) {
		begin := time.Now()
		ticker := time.NewTicker(time.Minute)
		time.Sleep(210 * time.Second)
		for i := range ticks {
			ticks[i] = (<-ticker.C).Sub(begin).Truncate(time.Microsecond)
		}
		return ticks
	}, [3]time.Duration{time.Minute, 4 * time.Minute, 5 * time.Minute})
}

func TestResetLeavesNoStaleTime(t *testing.T) {
	outcomes.Expect(t, func() [2]bool {
		timer := time.NewTimer(time.Second)
		time.Sleep(time.Minute)
		return [2]bool{timer.Reset(time.Hour), ready(timer.C)}
	}, [2]bool{true, false})
}
