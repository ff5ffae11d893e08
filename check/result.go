package check

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/internal/engine/keys"
	"github.com/forepass/forepass/internal/engine/spec"
	"github.com/forepass/forepass/trace"
)

// A Name names a check.
type Name string

// The checks, which docs/checks.md defines.
const (
	Extend           Name = "extend"
	SingleStep       Name = "single-step"
	Forepassed       Name = "forepassed"
	StrongForepassed Name = "strong-forepassed"
	FieldForepassed  Name = "field-forepassed"
	Traversal        Name = "traversal"
	TraversalField   Name = "traversal-field"
	Linearizable     Name = "linearizable"
	UseAfterFree     Name = "use-after-free"
)

// All returns the names of all checks, in the order that reports give them.
func All() []Name {
	names := make([]Name, len(spec.Checks))
	for i, name := range spec.Checks {
		names[i] = Name(name)
	}
	return names
}

// A Status is the verdict of one check.
type Status string

// The verdicts.
const (
	Pass    Status = "pass"
	Fail    Status = "fail"
	Skipped Status = "skipped" // it was not asked for, or the spec does not claim it
	Unknown Status = "unknown" // it ran out of its budget, or was interrupted
	Empty   Status = "empty"   // the trace gave it nothing to look at
)

// A Result is what the checks found in one trace.
type Result struct {
	Spec   string
	Checks map[Name]Outcome // has every check
	// SideEffects lists, by cause, the writes that changed the abstract map for
	// a key that their operation did not name. They fail no check, and
	// their Check is "side-effect". They are looked for along with Linearizable.
	SideEffects []Finding
	Stats       Stats
	Warnings    []string
	// Interrupted is set if the trace was not checked to its end. The checks that
	// had found nothing are then Unknown.
	Interrupted bool
}

// An Outcome is what one check found.
type Outcome struct {
	Status Status
	// Violations counts every time the check failed.
	Violations int
	// Findings has one finding for each cause, the earliest first. It is cut
	// off at 100.
	Findings []Finding
}

// Stats says how much the checks had to look at.
type Stats struct {
	Events     int
	Objects    int
	Writes     int // those that changed a value
	Reductions int // times that a location became unreachable for some keys
	Reads      int
	Traversals int
	Operations int
}

// OK reports whether no check failed or was left undecided.
func (r *Result) OK() bool {
	for _, o := range r.Checks {
		if o.Status == Fail || o.Status == Unknown {
			return false
		}
	}
	return !r.Interrupted
}

// Findings returns the findings of all checks, the earliest first.
func (r *Result) Findings() []Finding {
	var all []Finding
	for _, name := range spec.Checks {
		all = append(all, r.Checks[Name(name)].Findings...)
	}
	slices.SortStableFunc(all, func(a, b Finding) int { return cmp.Compare(a.T, b.T) })
	return all
}

// A Finding is the first violation with a given cause. Two violations have one
// cause if their accesses come from the same source lines or, where a trace
// has no positions, from the same operations on the same fields.
type Finding struct {
	Check Name
	T     int64
	Count int // of the violations with this cause

	Summary string // what happened, in one line
	Why     string // why it matters

	Traversal string   // the spec's traversal that it concerns
	Keys      Keys     // the search keys for which it holds
	Location  Location // what was changed, read or stepped from

	// Cause is the earlier write that made a location unreachable, if any.
	Cause *Access
	// Effect is the event at which the check failed.
	Effect Access
}

// A Location is a field of an object.
type Location struct{ Obj, Field string }

// An Access is an event with what a reader needs to know of it.
type Access struct {
	Event trace.Event
	Old   trace.Value // what a write overwrote
	Op    string      // the thread's operation, if it was in one
	Key   trace.Value // that operation's key
	Note  string      // its part in the finding, in words
}

// Keys is a set of search keys, as intervals in rising order.
type Keys []Interval

// An Interval is a range of keys. One that is open at both ends and has Lo
// equal to Hi stands for the key just above Lo.
type Interval struct {
	Lo, Hi         trace.Value
	LoOpen, HiOpen bool
}

// Contains reports whether k is in the set.
func (s Keys) Contains(k trace.Value) bool { return s.set().Has(keys.Below(k)) }

// String describes the set as a condition on k, as in "10 < k <= 20".
func (s Keys) String() string { return s.set().String() }

func (s Keys) set() keys.Set {
	var set keys.Set
	for _, in := range s {
		lo, hi := keys.Below(in.Lo), keys.Above(in.Hi)
		if in.LoOpen {
			lo = keys.Above(in.Lo)
		}
		if in.HiOpen {
			hi = keys.Below(in.Hi)
		}
		if lo.Less(hi) {
			set = append(set, lo, hi)
		} else {
			set = append(set, keys.JustAbove(in.Lo)...)
		}
	}
	return set
}

func keysOf(set keys.Set) Keys {
	var s Keys
	for lo, hi := range set.Intervals() {
		epsilon := lo.IsAbove() && lo.Key() == hi.Key()
		s = append(s, Interval{lo.Key(), hi.Key(), lo.IsAbove(), epsilon || !hi.IsAbove()})
	}
	return s
}
