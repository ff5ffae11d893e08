// Package trace defines the events of a recorded run, and reads and writes
// them as JSON Lines. The format is described in docs/format.md.
package trace

import (
	"fmt"
	"strconv"
)

// Version is the newest format version. [Writer] writes it, and [Reader] reads
// it and every earlier one.
const Version = 1

// The limits of a line, far above real use.
const (
	maxLine    = 1 << 20 // bytes
	maxNesting = 64
)

// A Header is the first line of a trace.
type Header struct {
	// Spec names the spec to check the trace with. It may be empty.
	Spec string
	// Roots maps a spec's root names to object ids. A root that is not in it
	// is the object whose id is the root's name.
	Roots map[string]string
}

// A Kind says what an event records.
type Kind uint8

// The kinds of event, each with the members of [Event] that it uses.
const (
	New    Kind = iota + 1 // Obj, Fields
	Write                  // Obj, Field, Val
	Read                   // Obj, Field, Val
	Begin                  // Traversal, Obj, and Key if it has one
	End                    // none
	Call                   // Op, and Key, Arg and Old if it has them
	Return                 // Val
	Free                   // Obj
)

var kindNames = [...]string{
	New: "new", Write: "write", Read: "read", Begin: "begin", End: "end", Call: "call", Return: "return", Free: "free",
}

// String returns the name that a trace gives the kind.
func (k Kind) String() string {
	if !k.valid() {
		return "Kind(" + strconv.Itoa(int(k)) + ")"
	}
	return kindNames[k]
}

func (k Kind) valid() bool { return k > 0 && int(k) < len(kindNames) }

// An Event is one line of a trace.
type Event struct {
	// T is the time, which never decreases. The New and Write events with one T
	// are one atomic step, which precedes the other events with that T.
	T      int64
	Thread int64
	Kind   Kind

	Obj    string  // the id of the object created, accessed, started from or freed
	Field  string  // the field read or written
	Val    Value   // the value read, written or returned
	Fields []Field // all fields of a new object

	Traversal string // the traversal's name in the spec
	Op        string // the operation called
	Key       Value  // the key searched for or operated on; null if none
	Arg       Value  // the value that the operation stores
	Old       Value  // the value that a conditional operation expects

	Pos    string // the position in the recorded program's source, if known
	Origin Origin // where a Reader found the event; a Writer ignores it
}

// A Field is a field of a new object with its first value.
type Field struct {
	Name string
	Val  Value
}

// An Origin is a place in a trace file. It is zero for an event that did not
// come from one.
type Origin struct {
	File string
	Line int // from 1, or 0 for the file as a whole
}

// String returns "file:line", leaving out what is not known.
func (o Origin) String() string {
	switch {
	case o.Line == 0:
		return o.File
	case o.File == "":
		return "line " + strconv.Itoa(o.Line)
	default:
		return o.File + ":" + strconv.Itoa(o.Line)
	}
}

// An Error says where and why a trace is not valid.
type Error struct {
	Origin Origin
	Err    error
}

func (e *Error) Error() string {
	if e.Origin == (Origin{}) {
		return e.Err.Error()
	}
	return fmt.Sprintf("%v: %v", e.Origin, e.Err)
}

// Unwrap returns the cause.
func (e *Error) Unwrap() error { return e.Err }
