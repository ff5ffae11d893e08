package journal

import "unsafe"

// A Scheduler runs threads one at a time. Its methods are called by the thread
// that is running.
type Scheduler interface {
	// Step returns when the thread may make the access, which must stay as it is until the
	// thread's next step.
	Step(*Access)
	// Changed says that the last access changed shared memory.
	Changed()
	// Pick returns a number below n, for a decision that the language leaves open.
	Pick(n int) int
	// Spawn starts a thread that the run does not wait for. Until it has run, it waits
	// as if for the access first.
	Spawn(id int64, first Access, body func())
	// Runnable returns the threads that are neither blocked nor deferring. The slice is
	// valid until the next call.
	Runnable() []int
	// Abort ends the run because of a failed assertion, and does not return.
	Abort(pos, message string)
}

// Seeds is the n of a pick that seeds a decision with too many options to try each. A
// search that meets one is not complete.
const Seeds = 1 << 30

// An Access is a point at which threads can be switched.
type Access struct {
	Addr unsafe.Pointer // what is accessed, if known
	Size uintptr        // in bytes, if it is memory that is read or written
	Pos  string
	// What names the thing that the access synchronises on, such as "a lock".
	What string
	// Ready, if set, holds the thread back while it returns false.
	Ready  func() bool
	Effect Effect
	// Quiet is set for an access that is not known to conflict with another
	// thread's. It counts as a step, but a search need not switch threads there.
	Quiet bool
	// Idle says that the thread has nothing to do until another has run.
	Idle bool
	// Defers is set if Ready asks which threads are runnable, as that of a clock does.
	// Switching away from such a thread is no preemption.
	Defers bool
	// Confined is set if a synchronisation depends on nothing but what is at Addr, and
	// changes nothing else. Whatever makes it ready must be an access or a touch there.
	Confined bool
}

// An Effect is what an access does.
type Effect uint8

// The effects.
const (
	None      Effect = iota
	Reads            // memory
	Announces        // itself to other threads without waiting, as a reader does to RCU
	Writes           // memory, whatever it holds
	Adds             // to memory, as to a counter
	Updates          // memory depending on what it holds, as a compare-and-swap does
	Syncs            // through a lock, a channel or the like
	Releases         // a lock that it holds alone; to give up a share of one is to announce that
)

// Acts reports whether the access writes or locks.
func (a *Access) Acts() bool { return a.Effect >= Writes }

// An Observer is a Scheduler that wants to know all that a step does.
type Observer interface {
	Scheduler
	// Touch takes an access of the running thread that is no step of its own.
	Touch(Access)
}

// A Historian is a Scheduler that keeps what writes overwrite, so that memory can
// be taken back to an earlier state.
type Historian interface {
	Scheduler
	// Saving reports whether writes are wanted now.
	Saving() bool
	// Save takes the write of the last access, just before or after it is made.
	Save(Write)
}

// A Reader is the Historian of a lookup that runs in hindsight.
type Reader interface {
	Historian
	// Read is Step for a read of memory, which nearly every step of a lookup is.
	Read(addr unsafe.Pointer, size uintptr)
}

// A Write is a store to memory that can be undone.
type Write struct {
	Addr unsafe.Pointer
	Size uintptr
	Undo
}

// An Undo holds the content that some memory does not have at present: the old
// one if the write is in effect, and otherwise the new one. It keeps it with its
// type, so that the collector sees the pointers in it.
type Undo interface {
	// Swap exchanges the two, which undoes the write or makes it again.
	Swap()
	// Differs reports whether they may be different.
	Differs() bool
}
