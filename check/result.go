package check

import (
	"cmp"
	"slices"

	"github.com/forepass/forepass/reach"
	"github.com/forepass/forepass/trace"
)

// A Status is the verdict of one check.
type Status string

// The verdicts.
const (
	Pass    Status = "pass"
	Fail    Status = "fail"
	Skipped Status = "skipped" // it was not asked for, or the spec does not claim it
	Unknown Status = "unknown" // it ran out of its budget, was interrupted, or cannot judge the trace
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
	// Maintenance lists the names of the calls that were taken for maintenance,
	// because they have no key and name no operation of a map. No check judges
	// their results. It is cut off at 100.
	Maintenance []string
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

// interrupt takes back the verdicts that the rest of the trace could change.
func (r *Result) interrupt() {
	r.Interrupted = true
	for name, o := range r.Checks {
		if o.Status == Pass || o.Status == Empty {
			r.Checks[name] = Outcome{Status: Unknown}
		}
	}
}

// Findings returns the findings of all checks, the earliest first.
func (r *Result) Findings() []Finding {
	var all []Finding
	for _, name := range All() {
		all = append(all, r.Checks[name].Findings...)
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
type Keys = reach.Keys

// An Interval is a range of keys.
type Interval = reach.Interval
