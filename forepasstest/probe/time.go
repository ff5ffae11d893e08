package probe

import (
	"math"
	"runtime"
	"time"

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

// After is time.After.
func After(d time.Duration) <-chan time.Time {
	if s := session.Current(); s != nil {
		return s.Ticker(d, false)
	}
	return time.After(d)
}

// Tick is time.Tick.
func Tick(d time.Duration) <-chan time.Time {
	if d <= 0 {
		return nil
	}
	return NewTicker(d).C
}

// NewTicker is time.NewTicker.
func NewTicker(d time.Duration) *time.Ticker {
	s := session.Current()
	if s == nil {
		return time.NewTicker(d)
	}
	t := time.NewTicker(math.MaxInt64)
	t.C = s.Ticker(d, true)
	return t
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
