package probe

import (
	"runtime"
	"sync"

	"github.com/forepass/forepass/internal/instrument/session"
	"github.com/forepass/forepass/internal/run/journal"
)

// A SyncOnce has the method of a sync.Once.
type SyncOnce object[sync.Once]

// Once stands for a sync.Once.
func Once(site *Site, o *sync.Once) SyncOnce { return SyncOnce{site, o} }

// Do is [sync.Once.Do].
func (o SyncOnce) Do(f func()) {
	if s := session.Current(); s != nil {
		s.Do(o.site, o.p, f)
	} else {
		o.p.Do(f)
	}
}

// newGate returns a Once at the line that called its caller. The functions below let
// only one thread through it to the original, which then never blocks.
func newGate(name string) SyncOnce {
	_, file, line, _ := runtime.Caller(2)
	return Once(session.SiteAt(journal.Line{File: file, Number: line}, name), new(sync.Once))
}

// OnceFunc is [sync.OnceFunc].
func OnceFunc(f func()) func() {
	gate, original := newGate("sync.OnceFunc"), sync.OnceFunc(f)
	return func() {
		gate.Do(original)
		original()
	}
}

// OnceValue is [sync.OnceValue].
func OnceValue[T any](f func() T) func() T {
	gate, original := newGate("sync.OnceValue"), sync.OnceValue(f)
	return func() T {
		gate.Do(func() { original() })
		return original()
	}
}

// OnceValues is [sync.OnceValues].
func OnceValues[T, U any](f func() (T, U)) func() (T, U) {
	gate, original := newGate("sync.OnceValues"), sync.OnceValues(f)
	return func() (T, U) {
		gate.Do(func() { original() })
		return original()
	}
}
