// Package linear decides whether the operations on one key of a map are
// linearizable.
//
// A structure's abstraction usually shows a linearization, which takes linear
// time to verify (certify.go). Where it does not, Porcupine searches for one in
// as short a window as is sound (solve.go). The verdict never rests on the
// abstraction being right.
package linear

import (
	"fmt"
	"math"
	"slices"

	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace"
)

// A Kind is an operation of a map.
type Kind uint8

// The operations, which docs/format.md defines.
const (
	Contains Kind = iota
	Insert
	Delete
	Get
	Put
	Take
	Discard
	LoadOrStore
	Swap
	CompareAndSwap
	CompareAndDelete
)

var kindNames = []string{
	"contains", "insert", "delete", "get", "put", "take", "discard", "load-or-store", "swap", "compare-and-swap", "compare-and-delete",
}

// ParseKind returns the operation of that name.
func ParseKind(name string) (Kind, error) {
	i := slices.Index(kindNames, name)
	if i < 0 {
		return 0, suggest.Unknown("operation on a key", name, kindNames)
	}
	return Kind(i), nil
}

func (k Kind) String() string { return kindNames[k] }

// Boolean reports whether the operation returns true or false.
func (k Kind) Boolean() bool { return k <= Delete || k >= CompareAndSwap }

// Never is the return time of a call that has not returned.
const Never = math.MaxInt64

// An Op is one operation on the key.
type Op struct {
	Kind             Kind
	Thread           int64
	Call, Return     int64
	Arg, Old, Result trace.Value
	Pos              string       // of the call
	Origin           trace.Origin // of the return

	// These count the segment's decisive writes before its call and its return.
	writesBefore, writesUntil int
	decided                   bool // it made one of them
}

// Describe returns the operation on that key with its result.
func (op *Op) Describe(key trace.Value) string {
	text := fmt.Sprintf("%v(%v", op.Kind, key)
	for _, arg := range [...]trace.Value{op.Old, op.Arg} {
		if !arg.IsNull() {
			text += ", " + arg.String()
		}
	}
	if op.Return == Never || op.Kind == Put || op.Kind == Discard {
		return text + ")"
	}
	return fmt.Sprintf("%s) = %v", text, op.Result)
}

// A State is what is known of the key. The zero State is absent.
type State struct {
	knowledge knowledge
	value     trace.Value
}

type knowledge uint8

const (
	absent knowledge = iota
	holds            // present, with the value
	exists           // present, with any value
	anything
)

// Holding returns the state in which the key has the value v.
func Holding(v trace.Value) State { return State{holds, v} }

// The states that are not fully known.
var (
	Exists   = State{knowledge: exists} // present, with any value
	Anything = State{knowledge: anything}
)

// Absent reports whether the key is known to be absent.
func (s State) Absent() bool { return s.knowledge == absent }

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
// a state that is not fully known it gives the most general outcome.
func (op *Op) step(s State) (State, bool) {
	if s.knowledge <= holds {
		return op.apply(s)
	}
	// Only these values can make a difference: the two that op mentions, and any other.
	other := trace.Ref("")
	next, possible := State{}, false
	for _, from := range [...]State{{}, Holding(op.Result), Holding(op.Old), Holding(other)} {
		if from.Absent() && s.knowledge == exists {
			continue
		}
		to, ok := op.step(from)
		if to.value == other {
			to = Exists
		}
		if ok && possible {
			next = join(next, to)
		} else if ok {
			next, possible = to, true
		}
	}
	return next, possible
}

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

// apply is step for a state that is fully known: the sequential map.
func (op *Op) apply(s State) (next State, ok bool) {
	present := !s.Absent()
	var stores, removes, answer bool
	switch op.Kind {
	case Contains:
		answer = present
	case Insert, LoadOrStore:
		stores, answer = !present, !present
	case Delete, Take, Discard:
		removes, answer = true, present
	case Put, Swap:
		stores = true
	case CompareAndSwap, CompareAndDelete:
		answer = present && s.value == op.Old
		stores, removes = answer && op.Kind == CompareAndSwap, answer && op.Kind == CompareAndDelete
	case Get:
	}
	if op.Kind.Boolean() {
		result, _ := op.Result.AsBool()
		ok = result == answer
	} else {
		ok = op.Kind == Put || op.Kind == Discard || op.Result == s.value
	}
	switch ok = ok || op.Return == Never; {
	case stores:
		return Holding(op.Arg), ok
	case removes:
		return State{}, ok
	default:
		return s, ok
	}
}

// looks reports whether op, having returned, is sure to have changed nothing.
func (op *Op) looks() bool {
	switch op.Kind {
	case Contains, Get:
		return true
	case LoadOrStore:
		return !op.Result.IsNull()
	default:
		result, _ := op.Result.AsBool()
		return op.Kind.Boolean() && !result
	}
}
