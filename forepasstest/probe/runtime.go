package probe

import (
	"iter"
	"runtime"

	"github.com/forepass/forepass/internal/instrument/session"
)

// SetFinalizer is runtime.SetFinalizer. Go allows that a finalizer never runs, and one
// that is set in a run does not.
func SetFinalizer(object, finalizer any) {
	if session.Current() == nil || finalizer == nil {
		runtime.SetFinalizer(object, finalizer)
	}
}

// AddCleanup is runtime.AddCleanup, and like [SetFinalizer] does nothing in a run.
func AddCleanup[T, S any](p *T, cleanup func(S), arg S) runtime.Cleanup {
	if session.Current() != nil {
		return runtime.Cleanup{}
	}
	return runtime.AddCleanup(p, cleanup, arg)
}

// GOMAXPROCS is runtime.GOMAXPROCS.
func GOMAXPROCS(n int) int {
	if s := session.Current(); s != nil {
		return s.GOMAXPROCS(n)
	}
	return runtime.GOMAXPROCS(n)
}

// NumCPU is runtime.NumCPU.
func NumCPU() int {
	if s := session.Current(); s != nil {
		return s.NumCPU()
	}
	return runtime.NumCPU()
}

// Pull is iter.Pull. The sequence runs as a part of whichever thread asks for a value.
func Pull[V any](seq iter.Seq[V]) (next func() (V, bool), stop func()) {
	s := session.Current()
	if s == nil {
		return iter.Pull(seq)
	}
	return iter.Pull(func(yield func(V) bool) {
		s.Join()
		seq(yield)
	})
}

// Pull2 is [Pull] for iter.Pull2.
func Pull2[K, V any](seq iter.Seq2[K, V]) (next func() (K, V, bool), stop func()) {
	s := session.Current()
	if s == nil {
		return iter.Pull2(seq)
	}
	return iter.Pull2(func(yield func(K, V) bool) {
		s.Join()
		seq(yield)
	})
}
