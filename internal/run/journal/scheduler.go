package journal

import "unsafe"

// A Scheduler runs threads one at a time. Its methods are called by the thread
// that is running.
type Scheduler interface {
	// Step returns when the thread may make the access.
	Step(Access)
	// Changed says that the last access changed shared memory.
	Changed()
	// Go starts a thread that the run does not wait for.
	Go(id int64, body func())
}

// An Access is a point at which threads can be switched.
type Access struct {
	Addr unsafe.Pointer // what is accessed, if known
	Pos  string
	// Acts is set for a write, a compare-and-swap or a lock.
	Acts bool
	// Ready, if set, holds the thread back while it returns false, and WaitsFor
	// says what for.
	Ready    func() bool
	WaitsFor string
	// Idle says that the thread has nothing to do until another has run.
	Idle bool
}
