// Package record provides the cells and locks from which to build a concurrent
// structure whose runs can be checked.
//
// They are used like their counterparts in [sync/atomic] and [sync], except
// that each method takes the calling [Thread]. With a nil Thread nothing is
// recorded, and the structure is an ordinary concurrent one.
//
// A node is a struct that embeds [Object]. Its cells, alone or in arrays and
// slices, are the fields of the trace, under their Go names:
//
//	type node struct {
//		record.Object
//		key    record.Key[int]
//		next   record.Pointer[node]
//		marked record.Value[bool]
//		mu     record.Mutex
//	}
//
// The tag `forepass:"name"` renames a field, and `forepass:"-"` leaves it out.
package record

import (
	"math/rand/v2"
	"runtime"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/trace"
)

// A Sink takes recorded events in order, and must not keep the slice. Both
// *trace.Writer and *check.Checker are sinks. If a sink has a method
// Flush() error, it is called after each batch.
type Sink interface {
	Add(events ...trace.Event) error
}

// A Recorder logs the accesses of its threads in the order that they happened.
type Recorder struct{ journal *journal.Journal }

// NewRecorder returns a recorder for real goroutines.
func NewRecorder(sink Sink) *Recorder { return &Recorder{journal.New(sink, journal.Options{})} }

// Thread returns a new thread, for the use of one goroutine.
func (r *Recorder) Thread() *Thread { return (*Thread)(r.journal.Thread()) }

// Close hands the last events to the sink and stops recording. It returns the
// first error of the sink or misuse of this package. The structure works on
// after either, and the sink keeps the events up to it.
func (r *Recorder) Close() error { return r.journal.Close() }

// A Thread identifies the goroutine that makes an access. All methods accept a
// nil Thread, which records nothing.
type Thread journal.Thread

func (t *Thread) log() *journal.Thread { return (*journal.Thread)(t) }

// Call starts an operation, such as "insert". A null key marks maintenance,
// which leaves the abstract map alone. The args are the value that the
// operation stores and then the one it expects, as far as it has them.
//
// Package forepasstest brackets operations itself, and a Call inside another
// is ignored.
func (t *Thread) Call(op string, key trace.Value, args ...trace.Value) {
	if t == nil {
		return
	}
	var values [2]trace.Value
	copy(values[:], args)
	pos := t.log().Caller(1)
	t.log().Call(&trace.Event{Kind: trace.Call, Op: op, Key: key, Arg: values[0], Old: values[1], Pos: pos})
}

// Return ends the operation that Call started.
func (t *Thread) Return(result trace.Value) {
	if t != nil {
		t.log().Return(result)
	}
}

// Begin starts one of the spec's traversals at a node. The key may be null if
// the traversal does not depend on one.
func (t *Thread) Begin(traversal string, from Node, key trace.Value) {
	if t == nil {
		return
	}
	e := trace.Event{Kind: trace.Begin, Traversal: traversal, Key: key, Pos: t.log().Caller(1)}
	object := from.object()
	t.log().Lock()
	e.Obj = object.name(t, e.Pos)
	t.log().Log(&e)
	t.log().Leave()
}

// End ends the traversal that Begin started.
func (t *Thread) End() {
	if t != nil {
		t.log().Note(&trace.Event{Kind: trace.End})
	}
}

// Atomically runs f as one step: no other thread comes between its accesses,
// and its writes share a time. Its reads are not logged, and it must not lock.
//
// It is meant for ghost fields and for first states. With a nil Thread it only
// calls f, so a structure must not depend on it.
func (t *Thread) Atomically(f func()) {
	if t == nil {
		f()
		return
	}
	t.log().Enter(journal.Access{Pos: t.log().Caller(1), Effect: journal.Syncs, What: "an atomic group", Confined: true})
	defer t.log().Leave()
	t.log().Group(f)
}

// Yield is [runtime.Gosched], for loops that wait for another thread.
func (t *Thread) Yield() {
	if t == nil {
		runtime.Gosched()
		return
	}
	t.log().Step(journal.Access{Pos: t.log().Caller(1), Idle: true})
}

// Go is the go statement: it runs f on a new thread.
func (t *Thread) Go(f func(*Thread)) {
	if t == nil {
		go f(nil)
		return
	}
	t.log().Go(t.log().Caller(1), func(child *journal.Thread) { f((*Thread)(child)) })
}

// Rand returns random numbers that repeat when a schedule is replayed. Use it
// for such choices as the height of a skip list's node.
func (t *Thread) Rand() *rand.Rand {
	if t == nil {
		return unseeded
	}
	return t.log().Rand()
}

var unseeded = rand.New(globalSource{})

type globalSource struct{}

func (globalSource) Uint64() uint64 { return rand.Uint64() }
