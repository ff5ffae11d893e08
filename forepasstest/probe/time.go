package probe

import (
	"math"
	"runtime"
	"time"
	"unsafe"

	"github.com/forepass/forepass/internal/instrument/session"
)

// Gosched returns runtime.Gosched.
func Gosched(site *Site) func() {
	return func() {
		if s := session.Current(); s != nil {
			s.Idle(site)
		} else {
			runtime.Gosched()
		}
	}
}

// Sleep returns time.Sleep.
func Sleep(site *Site) func(time.Duration) {
	return func(d time.Duration) {
		if s := session.Current(); s != nil {
			s.Sleep(site, d)
		} else {
			time.Sleep(d)
		}
	}
}

// Now is time.Now.
func Now() time.Time {
	if s := session.Current(); s != nil {
		return s.Now()
	}
	return time.Now()
}

// Since is time.Since.
func Since(t time.Time) time.Duration { return Now().Sub(t) }

// Until is time.Until.
func Until(t time.Time) time.Duration { return t.Sub(Now()) }

// After returns time.After.
func After(site *Site) func(time.Duration) <-chan time.Time {
	return func(d time.Duration) <-chan time.Time {
		if s := session.Current(); s != nil {
			return s.NewTimer(site, d, 0).C
		}
		return time.After(d)
	}
}

// Tick returns time.Tick.
func Tick(site *Site) func(time.Duration) <-chan time.Time {
	return func(d time.Duration) <-chan time.Time {
		if s := session.Current(); s != nil && d > 0 {
			return s.NewTimer(site, d, d).C
		}
		return time.Tick(d)
	}
}

// The timers and tickers of a run are real ones that never fire, so that they can still
// be stopped once it is over.
const never = math.MaxInt64

// NewTimer returns time.NewTimer.
func NewTimer(site *Site) func(time.Duration) *time.Timer {
	return func(d time.Duration) *time.Timer {
		if s := session.Current(); s != nil {
			return timerFor(s, s.NewTimer(site, d, 0))
		}
		return time.NewTimer(d)
	}
}

// AfterFunc returns time.AfterFunc.
func AfterFunc(site *Site) func(time.Duration, func()) *time.Timer {
	return func(d time.Duration, f func()) *time.Timer {
		if s := session.Current(); s != nil {
			return timerFor(s, s.AfterFunc(site, d, f))
		}
		return time.AfterFunc(d, f)
	}
}

func timerFor(s *session.Session, model *session.Timer) *time.Timer {
	t := time.NewTimer(never)
	t.C = model.C
	s.Pair(unsafe.Pointer(t), model)
	return t
}

// NewTicker returns time.NewTicker.
func NewTicker(site *Site) func(time.Duration) *time.Ticker {
	return func(d time.Duration) *time.Ticker {
		s := session.Current()
		if s == nil || d <= 0 {
			return time.NewTicker(d)
		}
		model := s.NewTimer(site, d, d)
		t := time.NewTicker(never)
		t.C = model.C
		s.Pair(unsafe.Pointer(t), model)
		return t
	}
}

// modelOf returns the session and its timer for a Timer or Ticker, or two nils outside a
// run. A run cannot use one that it did not make.
func modelOf(site *Site, standIn unsafe.Pointer) (*session.Session, *session.Timer) {
	s := session.Current()
	if s == nil || standIn == nil {
		return nil, nil
	}
	model := s.Paired(standIn)
	if model == nil {
		s.Unsupported(site, "a timer that was made outside the run")
	}
	return s, model
}

// A TimerAt has the methods of a time.Timer.
type TimerAt struct {
	site *Site
	t    *time.Timer
}

// Timer stands for a time.Timer.
func Timer(site *Site, t *time.Timer) TimerAt { return TimerAt{site, t} }

// Stop is [time.Timer.Stop].
func (t TimerAt) Stop() bool {
	if s, model := modelOf(t.site, unsafe.Pointer(t.t)); s != nil {
		return s.Stop(t.site, model)
	}
	return t.t.Stop()
}

// Reset is [time.Timer.Reset].
func (t TimerAt) Reset(d time.Duration) bool {
	if s, model := modelOf(t.site, unsafe.Pointer(t.t)); s != nil {
		return s.Reset(t.site, model, d)
	}
	return t.t.Reset(d)
}

// A TickerAt has the methods of a time.Ticker.
type TickerAt struct {
	site *Site
	t    *time.Ticker
}

// Ticker stands for a time.Ticker.
func Ticker(site *Site, t *time.Ticker) TickerAt { return TickerAt{site, t} }

// Stop is [time.Ticker.Stop].
func (t TickerAt) Stop() {
	if s, model := modelOf(t.site, unsafe.Pointer(t.t)); s != nil {
		s.Stop(t.site, model)
	} else {
		t.t.Stop()
	}
}

// Reset is [time.Ticker.Reset].
func (t TickerAt) Reset(d time.Duration) {
	if s, model := modelOf(t.site, unsafe.Pointer(t.t)); s != nil && d > 0 {
		s.Reset(t.site, model, d)
	} else {
		t.t.Reset(d)
	}
}

// Nanotime wraps a function that is linked to the runtime's clock.
func Nanotime(f func() int64) func() int64 {
	return func() int64 {
		if s := session.Current(); s != nil {
			return s.Now().UnixNano()
		}
		return f()
	}
}
