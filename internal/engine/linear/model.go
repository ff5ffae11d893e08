// Package linear decides whether the operations on one key of a map are
// linearizable.
//
// A structure's abstraction usually shows a linearization, which takes linear
// time to verify (certify.go). Where it does not, and a few tries find none
// (guess.go), Porcupine searches for one (solve.go) in as short a window as is sound
// (search.go). The verdict never rests on the abstraction being right.
package linear

import (
	"fmt"
	"math"

	"github.com/forepass/forepass/internal/engine/mapop"
	"github.com/forepass/forepass/trace"
)

// Never is the return time of a call that has not returned.
const Never = math.MaxInt64

// An Op is one operation on the key.
type Op struct {
	Kind             *mapop.Kind
	Thread           int64
	Call, Return     int64
	Arg, Old, Result trace.Value
	Pos              string       // of the call
	Origin           trace.Origin // of the return

	// Lossy lets the operation find its key absent though it is present. Only a [Sweep]
	// allows for that.
	Lossy bool

	// These count the segment's decisive writes before its call and its return.
	writesBefore, writesUntil int
	decisive                  bool // it made one of them
}

// Describe returns the operation on that key with its result.
func (op *Op) Describe(key trace.Value) string {
	call := mapop.Format(op.Kind.Name, key, op.Old, op.Arg)
	if op.Return == Never || op.Kind.Result == mapop.Nothing {
		return call
	}
	return fmt.Sprintf("%s = %v", call, op.Result)
}

// A State is what is known of the key. The zero State is absent.
type State struct {
	knowledge knowledge
	value     trace.Value
}

type knowledge uint8

const (
	absent   knowledge = iota
	holds              // present, with the value
	exists             // present, with any value
	anything           // absent or present
)

// Holding returns the state in which the key has the value v.
func Holding(v trace.Value) State { return State{holds, v} }

// The states that are not exact.
var (
	Exists   = State{knowledge: exists} // present, with any value
	Anything = State{knowledge: anything}
)

// Absent reports whether the key is known to be absent.
func (s State) Absent() bool { return s.knowledge == absent }

// exact reports whether s stands for one state of the key.
func (s State) exact() bool { return s.knowledge == absent || s.knowledge == holds }

func (s State) String() string {
	switch {
	case s.Absent():
		return "absent"
	case s == Anything:
		return "in an unknown state"
	case s.value.IsNull():
		return "present"
	default:
		return "present with the value " + s.value.String()
	}
}

// step applies op to s, and reports whether its result is possible there. From
// a state that is not exact it gives the most general outcome.
func (op *Op) step(s State) (State, bool) {
	if s.exact() {
		return op.Step(s)
	}
	// Only these values can make a difference: the two that op mentions, and any other.
	other := trace.Ref("")
	var next State
	possible := false
	for _, from := range [...]State{{}, Holding(op.Result), Holding(op.Old), Holding(other)} {
		if from.Absent() && s.knowledge == exists {
			continue
		}
		to, ok := op.apply(from)
		if !ok {
			continue
		}
		if to.value == other {
			to = Exists
		}
		if possible {
			to = join(next, to)
		}
		next = to
		possible = true
	}
	return next, possible
}

// join returns the most precise state that includes a and b.
func join(a, b State) State {
	switch {
	case a == b:
		return a
	case a.Absent() || b.Absent() || a == Anything || b == Anything:
		return Anything
	default:
		return Exists
	}
}

// Step applies op to an exact state, and reports whether its result is possible there.
func (op *Op) Step(s State) (next State, ok bool) {
	next, ok = op.apply(s)
	if ok || !op.Lossy {
		return next, ok
	}
	next, ok = op.apply(State{})
	if removes := op.Kind.Change == mapop.Remove && op.Kind.When == mapop.IfPresent; next.Absent() && !removes {
		return s, ok // a miss need not mean that the key is gone for good
	}
	return next, ok
}

// apply is step for an exact state: the sequential map.
func (op *Op) apply(s State) (next State, ok bool) {
	held := op.Kind.When.Holds(!s.Absent(), s.value == op.Old)
	switch {
	case op.Return == Never || op.Kind.Result == mapop.Nothing:
		ok = true
	case op.Kind.Result == mapop.Held:
		ok = op.Result == trace.Bool(held)
	default:
		ok = op.Result == s.value
	}
	switch {
	case held && op.Kind.Change == mapop.Store:
		return Holding(op.Arg), ok
	case held && op.Kind.Change == mapop.Remove:
		return State{}, ok
	default:
		return s, ok
	}
}

// readOnly reports whether op, having returned, is sure to have changed nothing.
func (op *Op) readOnly() bool {
	k := op.Kind
	switch {
	case k.Change == mapop.Keep:
		return true
	case k.Result == mapop.Held:
		return op.Result != trace.Bool(true)
	default:
		return k.Result == mapop.Value && k.When == mapop.IfAbsent && !op.Result.IsNull()
	}
}
